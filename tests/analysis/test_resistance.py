import math

import numpy as np
import pytest

from demihull.v1 import analysis_series_pb2 as pb
from tests.analysis.conftest import ROOT, codes, published, refused
from tests.analysis.made_up import G

SERIES = "services/solver/demihull_solver/series/data"
SOUTHAMPTON = {"density_kg_m3": 1000, "kinematic_viscosity_m2_s": 1.141e-6}
LENGTH, AREA = 2.0, 0.6
FROUDE = np.array([0.1, 0.12, 0.14, 0.16, 0.18, 0.2, 0.3, 0.5])
SPEED = FROUDE * math.sqrt(G * LENGTH)
UNIT_FORCE = 500 * SPEED**2 * AREA


def ittc57(speed, length=LENGTH, viscosity=1.141e-6):
    return 0.075 / (np.log10(speed * length / viscosity) - 2) ** 2


def made_up_test(form_factor=1.2, waves=0.05):
    return {"speed": SPEED, "resistance": UNIT_FORCE * (form_factor * ittc57(SPEED) + waves * FROUDE**4)}


def column(points, field):
    return np.array([getattr(point, field) for point in points])


@pytest.fixture
def reduce(analysis, upload):
    def analyse(table, variant="", **request):
        source = {"record": table if isinstance(table, str) else upload(table), "variant": variant}
        request = {"length_m": LENGTH, "wetted_area_m2": AREA, "water": SOUTHAMPTON} | request
        return analysis.analyse_resistance(pb.AnalyseResistanceRequest(source=source, **request))

    return analyse


@pytest.mark.parametrize(("separation", "hulls"), [("", 1), ("0.2", 2), ("0.4", 2)])
def test_series_64_table_iv_follows_from_table_ii(analysis, reduce, separation, hulls):
    rows = [row for row in published(f"{SERIES}/series64_5s_results.csv") if row["S_over_L"] == separation]
    froude, total, residuary = (np.array([float(row[n]) for row in rows]) for n in ("Fn", "CT_x1000", "CR_x1000"))
    speed, area = froude * math.sqrt(G * 1.6), 0.261 * hulls
    table = {"speed_m_s": speed, "drag_n": total * 0.5 * speed**2 * area}
    points = reduce(table, length_m=1.6, wetted_area_m2=area).resistance.points
    assert 1e3 * column(points, "residuary_coefficient") == pytest.approx(residuary, abs=0.001)


def test_the_southampton_form_factors_are_recovered_from_ct_less_cwp(analysis, reduce):
    record, differences = analysis.upload(ROOT / SERIES / "southampton_results.csv").name, {}
    for model in published(f"{SERIES}/southampton_models.csv"):
        for separation in ("", "0.2", "0.3", "0.4", "0.5"):
            variant = model["model"] + (separation and f" S/L {separation}")
            area = float(model["area_m2"]) * (2 if separation else 1)
            found = reduce(record, variant, length_m=1.6, wetted_area_m2=area).resistance
            differences[variant] = found.form_factor - float(model[f"k1_s{separation}" if separation else "k1_mono"])
    assert np.mean(np.abs(list(differences.values()))) < 0.03
    assert differences.pop("3b S/L 0.2") == pytest.approx(0.16, abs=0.01)
    assert max(map(abs, differences.values())) < 0.055


@pytest.mark.parametrize(("width", "depth", "alpha"), [(2.4, 1.2, 1.0082), (3.7, 1.8, 1.0036), (4.6, 0.4, 1.0127)])
def test_blockage_agrees_with_abdul_ghanis_table_3_8(reduce, width, depth, alpha):
    water, area = {"width_m": width, "depth_m": depth}, 2 * 0.564 * 0.145 * 0.073
    points = reduce(
        made_up_test(), blockage="BLOCKAGE_ABDUL_GHANI", midship_area_m2=area, water=water
    ).resistance.points
    assert column(points, "blockage_factor") == pytest.approx(alpha, abs=5e-5)
    assert column(points, "speed_m_s") == pytest.approx(alpha * SPEED, rel=5e-5)


@pytest.mark.parametrize(("method", "factor"), [("SCHUSTER", 1.016207), ("TAMURA", 1.006225)])
def test_schuster_and_tamura_agree_with_a_worked_case(reduce, method, factor):
    """m = 0.01, Fnh = 0.6, L/W = 0.5, and the viscous resistance is 11/12 of the total."""
    speed = np.array([0.6 * math.sqrt(G)])
    table = {"speed": speed, "resistance": 1.2 * ittc57(speed) * 500 * speed**2 * AREA}
    request = {"blockage": f"BLOCKAGE_{method}", "midship_area_m2": 0.04, "form_factor": 1.1}
    water = SOUTHAMPTON | {"width_m": 4, "depth_m": 1}
    assert reduce(table, water=water, **request).resistance.points[0].blockage_factor == pytest.approx(factor, abs=5e-6)
    with refused("BLOCKAGE_TOO_LARGE", "depth Froude number"):
        reduce(table, water=water | {"depth_m": 0.36}, **request)


def test_runs_in_warm_and_cold_water_agree_at_15_degrees(reduce):
    """The properties at 10, 20 and 15 °C are those of ITTC 7.5-02-01-03."""
    density, viscosity = np.array([[999.7025, 998.2072], [1.3063e-6, 1.0034e-6]])
    forces = 0.5 * density * 4 * AREA * (ittc57(2, viscosity=viscosity) + 0.002)
    table = {"speed": [2.0, 2.0], "resistance": forces, "water_temperature_c": [10.0, 20.0]}
    points = reduce(table, water={}).resistance.points
    assert column(points, "standard_total_coefficient") == pytest.approx(
        ittc57(2, viscosity=1.1386e-6) + 0.002, rel=2e-4
    )


def test_prohaska_and_hughes_find_a_known_form_factor(reduce):
    found = reduce(made_up_test()).resistance
    assert (found.form_factor, found.form_factor_method) == (
        pytest.approx(1.2, rel=1e-5),
        pb.FORM_FACTOR_METHOD_PROHASKA,
    )
    assert column(found.points, "wave_coefficient") == pytest.approx(0.05 * FROUDE**4, abs=1e-7)
    hughes = reduce(made_up_test(), form_factor_method="FORM_FACTOR_METHOD_HUGHES").resistance
    assert hughes.form_factor == pytest.approx(1.2 + np.mean((0.05 * FROUDE**4 / ittc57(SPEED))[:3]), rel=1e-5)


def test_the_three_extrapolations_agree_with_the_ittcs_formulas(reduce):
    model = ittc57(SPEED[-1])
    total, speed = 1.2 * model + 0.05 / 16, 0.5 * math.sqrt(G * 50)
    reynolds = speed * 50 / 1.1892e-6
    friction = 0.075 / (math.log10(reynolds) - 2) ** 2
    allowances = 0.044 * ((150e-6 / 50) ** (1 / 3) - 10 * reynolds ** (-1 / 3)) + 0.000125
    allowances += (5.68 - 0.6 * math.log10(reynolds)) / 1000 + 0.8 * 1.225 * 60 / (1026.021 * 375)
    smooth = 1.2 * friction + 0.05 / 16
    expected = {"ittc57": total - model + friction, "form_factor": smooth, "ittc78": smooth + allowances}
    points = reduce(made_up_test(), ship={"length_m": 50, "frontal_area_m2": 60}).resistance.ship_points
    for point in points[7::8]:
        force = expected.pop(point.method) * 0.5 * 1026.021 * speed**2 * 375
        assert (point.resistance_n, point.effective_power_w) == pytest.approx((force, force * speed), rel=3e-4)
    assert not expected


def test_the_budget_agrees_with_the_derivatives_of_ct(reduce):
    table = made_up_test() | {"resistance_uncertainty": np.full(8, 0.03)}
    tolerances = {"resistance_n": 0.02, "speed_m_s": 0.002, "wetted_area_m2": 0.003, "temperature_c": 0.2}
    found = reduce(table, tolerances=tolerances).resistance
    line, force = found.budget[7], table["resistance"][-1]
    parts = [3 / force, 2 / force, 0.4 / SPEED[-1], 0.5]
    assert [
        line.scatter_percent,
        line.dynamometer_percent,
        line.speed_percent,
        line.wetted_area_percent,
    ] == pytest.approx(parts, rel=0.01)
    assert line.combined_percent == pytest.approx(math.hypot(*parts, line.temperature_percent), rel=0.01)
    assert 0.02 < line.temperature_percent < 0.1


def test_a_catamaran_made_with_known_factors_gives_them_back(analysis, reduce):
    alone = reduce(made_up_test())
    table = made_up_test(1 + 1.5 * 0.2, 1.4 * 0.05)
    paired = reduce(table | {"resistance": 2 * table["resistance"]}, wetted_area_m2=2 * AREA)
    request = pb.CompareCatamaranTestsRequest(demihull=alone.name, catamaran=paired.name)
    result = analysis.compare_catamaran_tests(request)
    found, friction, wave = result.interference, ittc57(SPEED[-1]), 0.05 / 16
    assert (found.beta, found.sigma, found.points[-1].tau) == pytest.approx((1.5, 1.3 / 1.2, 1.4), rel=1e-4)
    assert found.points[-1].omega == pytest.approx((0.3 * friction + 1.4 * wave) / (0.2 * friction + wave), rel=1e-4)
    assert not found.points[0].HasField("tau")
    assert result.sources == [alone.name, paired.name]
    assert len(result.records) == 2
    with refused("FIELD_INVALID", "area of both hulls"):
        analysis.compare_catamaran_tests(pb.CompareCatamaranTestsRequest(demihull=alone.name, catamaran=alone.name))


def test_a_bulbs_efficiency_is_in_coefficients_and_its_saving_in_force(command, save):
    plain, bulb = made_up_test(), made_up_test(waves=0.035)
    bulb["resistance"] *= 1.2
    save(plain, "plain.csv"), save(bulb, "bulb.csv")
    water = "--density 1000 --viscosity 1.141e-6"
    point = command(f"bulb plain.csv bulb.csv --length 2 --area 0.6 --bulb-areas 0.72 {water} --json")["points"][-1]
    assert point["wave_efficiency_percent"] == pytest.approx(30, abs=0.01)
    assert point["resistance_saved_n"] == pytest.approx(plain["resistance"][-1] - bulb["resistance"][-1], rel=1e-4)


def test_a_yawed_models_induced_drag_is_that_of_its_lifting_line(analysis, upload):
    side = np.array([0.5, 6.0, 12.0])
    induced = side**2 / (math.pi * 1000 * 2**2 * 0.1**2)
    table = {"speed": [2.0] * 3, "yaw": [0.0, 3, 6], "side_force": side, "rwp": [1.0, 1.2, 1.5]}
    table["resistance"] = 4 + induced + table["rwp"]
    for method, more in (("side_force", {}), ("wake", {"rv": [4.0] * 3})):
        request = pb.AnalyseComponentsRequest(source={"record": upload(table | more)}, water=SOUTHAMPTON)
        points = analysis.analyse_components(request).components.points
        assert column(points, "viscous_resistance_n") == pytest.approx(4, rel=1e-5)
        assert column(points, "induced_resistance_n") == pytest.approx(induced, abs=1e-5)
        assert (points[-1].effective_draught_m, points[-1].method) == (pytest.approx(0.1, rel=1e-4), method)


@pytest.mark.parametrize(
    ("table", "options", "reason", "words"),
    [
        (made_up_test(), {"wetted_area_m2": 6000}, "COEFFICIENT_IMPLAUSIBLE", "m²"),
        ({"Fn": FROUDE, "CT": np.full(8, 6.0)}, {}, "UNIT_DOUBTFUL", "1000 times"),
        (made_up_test() | {"model": list("aaaabbbb")}, {}, "VARIANT_AMBIGUOUS", "'a', 'b'"),
        (made_up_test(), {"form_factor_method": "FORM_FACTOR_METHOD_WAVE_PATTERN"}, "TOO_FEW_RUNS", "wave cuts"),
        (made_up_test(), {"blockage": "BLOCKAGE_TAMURA", "midship_area_m2": 0.01}, "MISSING_TANK", "water.width_m"),
        (made_up_test(), {"ship": {"length_m": 1}}, "FIELD_INVALID", "shorter than its model"),
    ],
)
def test_a_test_that_cannot_be_what_it_is_said_to_be_is_refused(reduce, table, options, reason, words):
    with refused(reason, words):
        reduce(table, **options)


def test_with_no_form_factor_only_ittc57_is_extrapolated(reduce):
    result = reduce({name: values[-2:] for name, values in made_up_test().items()}, ship={"length_m": 50})
    assert {point.method for point in result.resistance.ship_points} == {"ittc57"}
    assert "NO_FORM_FACTOR" in codes(result)
