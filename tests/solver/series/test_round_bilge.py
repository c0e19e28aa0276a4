"""The Southampton series, Series 64 and Insel's method, against their tables and worked calculations."""

from dataclasses import replace

import numpy as np
import pytest

from demihull.client import DesignBrief, InvalidInputError, Water, catamaran
from demihull.v1.series_pb2 import InselOptions, TableFile
from demihull_solver.series import models
from demihull_solver.series.interpolation import Interpolation

TANK = Water(density_kg_m3=1000, kinematic_viscosity_m2_s=1.141e-6)
SEA = Water(density_kg_m3=1025, kinematic_viscosity_m2_s=1.19e-6)
FIVE_B = {"length_m": 1.6, "slenderness": 8.5, "beam_draught_ratio": 2}
FERRY = FIVE_B | {"length_m": 40, "separation_ratio": 0.3}
MODELS = (
    "model,slenderness,beam_draught_ratio,length_m,wetted_area_m2,"
    "separation_ratio,form_factor,froude,total_coefficient\n"
)


def file(text):
    return TableFile(file_name="mine.csv", content=text.encode())


def ittc57(reynolds):
    return 0.075 / (np.log10(reynolds) - 2) ** 2


@pytest.fixture
def southampton_curves(table):
    """The particulars, area, Froude numbers and C_T of each model at each separation."""
    curves = {}
    for model in table("southampton_models.csv"):
        for separation in ("", "0.2", "0.3", "0.4", "0.5"):
            rows = [
                (float(row["Fn"]), float(row["CT_x1000"]) / 1000)
                for row in table("southampton_results.csv")
                if (row["model"], row["S_over_L"]) == (model["model"], separation) and row["CT_x1000"]
            ]
            design = {
                "length_m": 1.6,
                "slenderness": float(model["L_vol13"]),
                "beam_draught_ratio": float(model["B_T"]),
                "length_beam_ratio": float(model["L_B"]),
                "separation_ratio": float(separation) if separation else None,
            }
            area = float(model["area_m2"]) * (2 if separation else 1)
            curves[model["model"], separation] = design, area, *np.array(rows).T
    return curves


def test_southampton_returns_its_table_at_every_tested_point(estimate, southampton_curves):
    assert sum(len(froude) for *_, froude, _ in southampton_curves.values()) == 581
    for design, area, froude, total in southampton_curves.values():
        found = estimate("southampton", design, water=TANK, froude_numbers=froude)
        assert found.total_resistance_n == pytest.approx(total * 500 * area * found.speed_m_s**2, rel=1e-9)


@pytest.mark.parametrize("separation", ["", "0.2", "0.4"])
def test_series_64_returns_its_tables(estimate, table, separation):
    rows = [row for row in table("series64_5s_results.csv") if row["S_over_L"] == separation]
    found = estimate("series64", FIVE_B | {"separation_ratio": float(separation) if separation else None}, water=TANK)
    assert found.total_coefficient * 1000 == pytest.approx([float(row["CT_x1000"]) for row in rows], rel=1e-9)
    # The report rounds C_T, C_F and C_R each to three decimals.
    assert found.residuary_coefficient * 1000 == pytest.approx([float(row["CR_x1000"]) for row in rows], abs=0.0015)


@pytest.mark.parametrize(("separation", "worked"), [(None, 3.6605e-3), (0.2, 4.0215e-3), (0.4, 3.8612e-3)])
def test_series_64_extrapolation_agrees_with_the_reports_equations_worked_by_hand(estimate, separation, worked):
    """40 m at Fn 0.7 is 13.864 m/s, so Rn = 4.660e8 and C_F = 1.6866e-3. The model's C_F is 3.560e-3.

    C_T = C_F + C_R - βk (C_F,model - C_F), in thousandths:
        monohull  1.6866 + 2.461 - 0.26 × 1.8734 = 3.6605
        S/L 0.2   1.6866 + 3.103 - 0.41 × 1.8734 = 4.0215
        S/L 0.4   1.6866 + 2.924 - 0.40 × 1.8734 = 3.8612
    """
    found = estimate("series64", FERRY | {"separation_ratio": separation}, froude_numbers=[0.7], water=SEA)
    area = 0.261 * 25**2 * (2 if separation else 1)
    assert found.total_coefficient == pytest.approx([worked], rel=2e-4)
    assert found.total_resistance_n == pytest.approx([worked * 1025 / 2 * 13.864**2 * area], rel=2e-4)


def test_a_form_factor_of_1_gives_froudes_extrapolation(estimate):
    found = estimate("series64", FERRY | {"separation_ratio": 0.2}, froude_numbers=[0.7], water=SEA, form_factor=1)
    assert found.total_coefficient == pytest.approx([1.6866e-3 + 3.103e-3], rel=2e-4)


def errors_in_total(series, model, separation):
    curve = model.curves[separation]
    interpolation = Interpolation(series, model.slenderness, model.beam_draught_ratio, separation)
    froude = curve.froude[covered := curve.froude <= interpolation.highest]
    total = curve.residuary[covered] + models.model_friction(froude)
    return 100 * np.abs(interpolation(froude)[0] - curve.residuary[covered]) / total


@pytest.mark.parametrize(("name", "count", "mean", "worst"), [("4b", 77, 1.7, 9.4), ("5b", 83, 2.3, 13.8)])
def test_the_error_with_one_model_left_out_is_as_the_manual_states(name, count, mean, worst):
    series = models.southampton()
    (model,) = (each for each in series.models if each.name == name)
    rest = replace(series, models=[each for each in series.models if each is not model])
    errors = np.concatenate([errors_in_total(rest, model, separation) for separation in model.curves])
    assert (len(errors), errors.mean(), errors.max()) == pytest.approx((count, mean, worst), abs=0.05)


def test_the_error_with_one_separation_left_out_is_as_the_manual_states():
    series, errors = models.southampton(), []
    for model in series.models:
        for separation in (0.3, 0.4):
            rest = replace(model, curves={each: curve for each, curve in model.curves.items() if each != separation})
            errors.extend(errors_in_total(replace(series, models=[rest]), model, separation))
    assert (len(errors), np.mean(errors), max(errors)) == pytest.approx((224, 1.7, 13.5), abs=0.05)


@pytest.mark.parametrize(
    ("method", "change", "froude", "words"),
    [
        (
            "southampton",
            {"slenderness": 9.7},
            0.5,
            "7.4 to 9.5 at B/T 1.5; 6.27 to 8.5 at B/T 2; 8.49 to 9.5 at B/T 2.5",
        ),
        ("southampton", {"slenderness": 6.5, "beam_draught_ratio": 2.5}, 0.5, "has slenderness 6.5 and B/T 2.5"),
        ("southampton", {"separation_ratio": 0.19}, 0.5, "S/L from 0.2 to 0.5"),
        ("southampton", {"separation_ratio": 0.51}, 0.5, "S/L from 0.2 to 0.5"),
        ("southampton", {}, 1.01, "Froude numbers 0.2 to 1,"),
        ("southampton", {}, 0.19, "Froude numbers 0.2 to 1,"),
        ("southampton", {"slenderness": 6.5, "separation_ratio": 0.25}, 0.7, "Froude numbers 0.2 to 0.65,"),
        ("series64", {"slenderness": 8}, 0.5, "8.5 at B/T 2"),
        ("series64", {"separation_ratio": 0.45}, 0.5, "S/L from 0.2 to 0.4"),
        ("insel", {"separation_ratio": 0.6}, 0.5, "if given: insel.viscous_interference_factor, τ from theory"),
    ],
)
def test_outside_the_tested_range_is_refused_with_the_range(estimate, method, change, froude, words):
    with pytest.raises(InvalidInputError, match=words) as refused:
        estimate(method, FERRY | change, froude_numbers=[0.5, froude])
    assert refused.value.reason == "OUT_OF_RANGE"


@pytest.mark.parametrize(
    ("design", "brief", "words"),
    [
        ({"length_m": 40}, {}, "needs design.slenderness and design.beam_draught_ratio"),
        (FERRY | {"displacement_kg": 107e3}, {}, "design.slenderness is 8.5, but .* make it 10.7"),
        (FERRY | {"beam_m": 13}, {}, "overlap"),
        (FERRY, {"water": Water(depth_m=6)}, "deep, open water"),
        (FERRY, {"insel": InselOptions(hump_shift=0.01)}, "has no part in the method southampton"),
    ],
)
def test_a_design_that_is_unclear_is_refused(estimate, design, brief, words):
    with pytest.raises(InvalidInputError, match=words):
        estimate("southampton", design, **brief)


def test_dimensions_ratios_and_lines_describe_the_same_design(client, estimate):
    by_ratios = estimate("southampton", FERRY, water=SEA)
    sizes = {"length_m": 40, "beam_m": 40 / 11, "draught_m": 20 / 11, "separation_m": 12}
    by_sizes = estimate("southampton", sizes | {"displacement_kg": 2 * 1025 * (40 / 8.5) ** 3}, water=SEA)
    assert by_sizes.brake_power_w == pytest.approx(by_ratios.brake_power_w)
    lines = catamaran(client.design.make_npl("5b", length_m=40).name, 12)
    by_lines = client.series.estimate("southampton", DesignBrief(placements=lines, water=SEA))
    assert [point.total_resistance_n for point in by_lines.points] == pytest.approx(
        by_ratios.total_resistance_n, rel=0.02
    )


class TestMoreModels:
    ROWS = "7b,11,2,1.6,0.2,,1.2,0.4,0.006\n7b,,,,,,,0.8,0.005\n"

    def test_rows_widen_the_range_and_are_returned(self, estimate):
        design = FIVE_B | {"slenderness": 11}
        found = estimate("southampton", design, water=TANK, more_models=file(MODELS + self.ROWS))
        assert (found.froude[[0, -1]], found.total_coefficient[[0, -1]]) == (
            pytest.approx([0.4, 0.8]),
            pytest.approx([0.006, 0.005]),
        )
        assert found.message.design.wetted_area_m2 == pytest.approx(0.2)

    def test_a_model_of_another_length_is_returned_at_its_own_scale(self, estimate):
        rows = "big,11,2,4,1.25,0.3,1.4,0.4,0.006\nbig,11,2,4,1.25,0.3,1.4,0.8,0.005\n"
        design = FERRY | {"slenderness": 11, "length_m": 4}
        found = estimate("southampton", design, water=TANK, froude_numbers=[0.4, 0.8], more_models=file(MODELS + rows))
        assert found.total_coefficient == pytest.approx([0.006, 0.005])

    def test_series_64_is_interpolated_along_a_line_of_two_models(self, estimate):
        def residuary(slenderness):
            design = FIVE_B | {"slenderness": slenderness}
            return estimate(
                "series64", design, froude_numbers=[0.8], more_models=file(MODELS + self.ROWS)
            ).residuary_coefficient

        assert residuary((8.5 * 11) ** 0.5) == pytest.approx((residuary(8.5) * residuary(11)) ** 0.5)

    @pytest.mark.parametrize(
        ("rows", "words"),
        [
            ("x,11,2,1.6,0.2,,1.2,0.4,6.0\n", "row 2, column 9: C_T comes to 6"),
            ("x,11,2,1.6,0.2,,1.2,0.4,0.006\nx,12,,,,,,0.5,0.006\n", "row 3, column 2: slenderness is 12 here and 11"),
            ("x,11,2,1.6,0.2,,,0.4,0.006\n", "form_factor is empty"),
            ("x,8.5,2,1.6,0.2,,1.2,0.4,0.006\n", "shares its name or its place with 5b"),
            ("x,11,2,1.6,0.2,,1.2,0.4,0.002\n", "no more than the friction"),
        ],
    )
    def test_a_bad_table_is_refused_at_its_fault(self, estimate, rows, words):
        with pytest.raises(InvalidInputError, match=f"mine.csv: .*{words}"):
            estimate("southampton", FERRY, more_models=file(MODELS + rows))


class TestInsel:
    def own_test(self, froude, total, length=1.6, area=0.276):
        speeds = froude * (9.80665 * length) ** 0.5
        rows = "".join(f"{length},{area},{u},{c * 500 * area * u * u}\n" for u, c in zip(speeds, total, strict=True))
        return file("length_m,wetted_area_m2,speed_m_s,resistance_n\n" + rows)

    def test_with_everything_from_the_series_it_is_the_series(self, estimate):
        design = FERRY | {"slenderness": 8.1, "separation_ratio": 0.27}
        assert estimate("insel", design).brake_power_w == pytest.approx(estimate("southampton", design).brake_power_w)

    def test_own_demihull_results_agree_with_a_worked_calculation(self, estimate):
        """Model 5b at Fn 0.5 and S/L 0.3: τ = (8.701 - 1.45 × 3.798) / (7.317 - 1.26 × 3.798), and β = 0.45 / 0.26."""
        test = self.own_test(np.array([0.4, 0.5, 0.6]), [0.006, 0.0065, 0.0061], length=3, area=1)
        options = InselOptions(demihull_test=test, form_factor=1.2)
        found = estimate("insel", FERRY, water=SEA, froude_numbers=[0.5], insel=options)
        wave = 0.0065 - 1.2 * ittc57(2.7120 * 3 / 1.141e-6)
        total = (1 + 1.7308 * 0.2) * ittc57(9.9029 * 40 / 1.19e-6) + 1.2617 * wave
        assert found.wave_interference_factor == pytest.approx([1.2617], rel=3e-4)
        assert found.total_resistance_n == pytest.approx([total * 1025 / 2 * 9.9029**2 * 2 * (40 / 3) ** 2], rel=3e-4)

    def test_theory_agrees_with_the_wigley_catamarans_closed_form_and_is_shifted(self, estimate):
        """Check values of docs/theory/thin-ship.md: C_W at S/L 0.3 over that of one hull, at Fn 0.4, 0.5 and 0.7."""
        design = {"length_m": 1.8, "beam_m": 0.18, "draught_m": 0.1125, "slenderness": 7.116, "separation_ratio": 0.3}
        test = self.own_test(np.array([0.2, 1.0]), [0.008, 0.007], length=1.8, area=0.482)
        for shift in (0, 0.05):
            options = InselOptions(demihull_test=test, form_factor=1.1, viscous_interference_factor=2, hump_shift=shift)
            found = estimate("insel-theory", design, froude_numbers=np.array([0.4, 0.5, 0.7]) + shift, insel=options)
            closed_form = [4.29668 / 2.73393, 5.88061 / 4.51725, 3.12350 / 3.16513]
            assert found.wave_interference_factor == pytest.approx(closed_form, rel=1e-3)
            assert found.form_factor == pytest.approx(1.2)

    def test_theory_on_the_lines_is_that_of_the_linear_method(self, client):
        lines = catamaran(client.design.make_npl("5b", length_m=40).name, 12)
        (point,) = client.series.estimate("insel-theory", DesignBrief(placements=lines, froude_numbers=[0.53])).points
        linear = client.solver.predict(lines, froude_numbers=[0.5], method="linear")
        assert [point.wave_interference_factor] == pytest.approx(linear.wave_interference_factor)

    def test_its_error_with_theory_is_as_the_manual_states(self, estimate, southampton_curves):
        found = []
        for (_, separation), (design, _, froude, total) in southampton_curves.items():
            if separation:
                predicted = estimate("insel-theory", design, water=TANK, froude_numbers=froude).total_coefficient
                found.append([froude, 100 * np.abs(predicted / total - 1)])
        froude, errors = np.hstack(found)
        means = [errors[(froude > low) & (froude < high)].mean() for low, high in ((0, 0.33), (0.33, 0.62), (0.62, 2))]
        assert means == pytest.approx([4.8, 3.9, 2.2], abs=0.1)

    def test_a_shift_past_insels_is_refused(self, estimate):
        with pytest.raises(InvalidInputError, match=r"hump_shift is 0\.06"):
            estimate("insel-theory", FERRY, insel=InselOptions(hump_shift=0.06))
