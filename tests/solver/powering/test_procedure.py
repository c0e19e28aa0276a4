"""Powering over gRPC, against the paper's steps worked by hand, momentum theory and curves with known answers."""

import math

import numpy as np
import pytest

from demihull.client import DesignBrief, InvalidInputError, MeasuredResistance, Particulars, PoweringOptions, Water
from demihull.v1.powering_pb2 import PROPULSOR_WATERJET
from demihull_solver.powering.speed_reached import reach_with_gaps

SEA = Water(density_kg_m3=1025, kinematic_viscosity_m2_s=1.19e-6)
JETS = {"propulsor": PROPULSOR_WATERJET}


def parent(speeds, resistances, **more):
    """The parent of the VWS series, for which no default is scaled."""
    sizes = {"length_m": 23.5, "displacement_kg": 111_600, "wetted_area_m2": 220, "hull_count": 2}
    return MeasuredResistance(speeds_m_s=speeds, resistances_n=resistances, water=SEA, **sizes | more)


@pytest.fixture
def point(client):
    return lambda speed=20, resistance=150e3, **options: client.powering.power(
        parent([speed], [resistance]), PoweringOptions(**options)
    ).points[0]


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


def test_the_defaults_agree_with_the_papers_steps_worked_by_hand(point):
    # ½ρU² = 205,000 Pa, and the apparent wind is 23.34 m/s.
    found = point(open_water_efficiency=0.73)
    assert found.roughness_resistance_n == pytest.approx(13_530)
    assert found.air_resistance_n == pytest.approx(21_380, abs=1)
    assert found.opening_resistance_n == pytest.approx(205_000 * 0.0237)
    assert found.sea_resistance_n == pytest.approx(0.02 * 163_530)
    assert found.total_resistance_n == pytest.approx(193_039, abs=1)
    assert found.effective_power_w == pytest.approx(3_860_790, rel=1e-5)
    assert found.propulsive_efficiency == pytest.approx(0.73 * 1.04 * 1.0 * 0.96)
    assert found.brake_power_w == pytest.approx(3_860_790 / 0.728832 / 0.94, rel=1e-5)


def test_thrust_and_demand_agree_with_the_papers_formulas(point):
    found = point(
        propulsor_count=4, propeller_diameter_m=1.1, shaft_angle_deg=9, wake_fraction=0.08, thrust_deduction=0.03
    )
    share = 4 * 0.97 * math.cos(math.radians(9))
    assert found.thrust_n == pytest.approx(found.total_resistance_n / share)
    assert found.kt_over_j_squared == pytest.approx(found.total_resistance_n / (1025 * 1.1**2 * 400 * 0.92**2 * share))
    assert found.hull_efficiency == pytest.approx(found.effective_power_w / (4 * found.thrust_n * 20 * 0.92))


def test_appendages_have_a_plates_friction_times_their_form_factor(point):
    found = point(appendage_area_m2=10, appendage_form_factor=2.8)
    assert found.appendage_resistance_n == pytest.approx(205_000 * 10 * 2.8 * 0.075 / 6.5966**2, rel=1e-4)


@pytest.mark.parametrize(("froude", "lowest", "highest"), [(1.25, 0.45, 0.65), (3.5, 0.715, 0.735), (4, 0.715, 0.735)])
def test_the_default_propeller_agrees_with_the_efficiencies_that_the_paper_quotes(
    client, point, froude, lowest, highest
):
    """The parent's resistance is taken as that which needs the short method's power."""
    design = Particulars(displacement_kg=111_600, length_beam_ratio=7.55, deadrise_deg=38)
    (short,) = client.series.estimate(
        "vws89", DesignBrief(design=design, volumetric_froude_numbers=[froude], water=SEA)
    ).points
    resistance = short.brake_power_w / short.speed_m_s / 2
    for _ in range(8):
        found = point(short.speed_m_s, resistance)
        resistance *= short.brake_power_w / found.brake_power_w
    assert lowest < found.propulsive_efficiency < highest
    assert found.open_water_efficiency <= 0.73 + 1e-12


def test_a_waterjet_without_losses_has_froudes_efficiency(point):
    ideal = {"inlet_loss": 0, "nozzle_loss": 0, "pump_efficiency": 1, "wake_fraction": 0}
    found = point(**JETS, **ideal, nozzle_diameter_m=0.5)
    assert found.jet_flow_m3_s == pytest.approx(math.pi / 16 * found.jet_speed_m_s)
    assert found.thrust_n == pytest.approx(1025 * found.jet_flow_m3_s * (found.jet_speed_m_s - 20))
    assert found.propulsive_efficiency == pytest.approx(2 * 20 / (20 + found.jet_speed_m_s))
    assert not found.HasField("kt_over_j_squared")


def test_a_waterjets_losses_agree_with_the_closed_form(point):
    found = point(**JETS)
    mu = 20 * 0.95 / found.jet_speed_m_s
    assert found.propulsive_efficiency == pytest.approx(0.9 / 0.95 * 2 * mu * (1 - mu) / (1.02 - 0.75 * mu**2))


@pytest.mark.parametrize("kind", [{}, JETS])
def test_every_constant_is_echoed_and_changes_the_power(client, kind):
    curve = parent([8], [100e3])
    start = PoweringOptions(**kind, appendage_area_m2=5)
    before = client.powering.power(curve, start)
    for field, value in before.powering.ListFields():
        if field.name not in ("propulsor", "hump_margin"):
            changed = PoweringOptions(**kind, appendage_area_m2=5)
            setattr(changed, field.name, value + 1 if field.name == "propulsor_count" else value * 1.02 or 0.1)
            after = client.powering.power(curve, changed)
            assert getattr(after.powering, field.name) == getattr(changed, field.name)
            assert after.points[0].brake_power_w != before.points[0].brake_power_w, field.name


def test_the_defaults_shrink_with_a_model_and_say_that_they_are_guesses(client):
    model = parent([2], [100], length_m=2.35, displacement_kg=111.6, wetted_area_m2=2.2)
    curve = client.powering.power(model)
    assert (curve.powering.frontal_area_m2, curve.powering.propeller_diameter_m) == pytest.approx((0.985, 0.133))
    assert set(codes(curve)) == {"ROUGHNESS_ADDED", "FRONTAL_AREA_ASSUMED", "EFFICIENCY_ASSUMED", "NO_APPENDAGES"}
    known = PoweringOptions(roughness_allowance=0, frontal_area_m2=1, propulsive_efficiency=0.6, appendage_area_m2=0)
    assert not client.powering.power(model, known).warnings


class TestSpeedReached:
    """With no allowances and no losses, brake power is resistance times speed."""

    SPEEDS = np.arange(3, 20.01, 0.25)

    def reach(self, client, speeds, resistances, power):
        nothing = dict.fromkeys(("roughness_allowance", "frontal_area_m2", "opening_area_m2", "sea_allowance"), 0)
        options = PoweringOptions(**nothing, propulsive_efficiency=1, mechanical_efficiency=1, available_power_w=power)
        curve = client.powering.power(parent(speeds, resistances), options)
        return curve.speed_reached, codes(curve)

    def humped(self, speeds):
        return 500 * speeds**2 * (1 + 3 * np.exp(-((speeds - 8) ** 2)))

    def test_a_cubic_law_gives_the_cube_root(self, client):
        reached, warned = self.reach(client, self.SPEEDS, 500 * self.SPEEDS**2, 1e6)
        assert reached.speed_m_s == pytest.approx(2000 ** (1 / 3), rel=1e-9)
        assert not reached.HasField("passes_hump")
        assert set(warned) == {"NO_APPENDAGES"}

    def test_the_craft_stays_below_a_hump_that_it_cannot_pass(self, client):
        reached, warned = self.reach(client, self.SPEEDS, self.humped(self.SPEEDS), 9e5)
        assert reached.speed_m_s < 8
        assert self.humped(reached.speed_m_s) * reached.speed_m_s == pytest.approx(9e5, rel=2e-3)
        assert reached.hump_power_w == pytest.approx((self.humped(self.SPEEDS) * self.SPEEDS)[self.SPEEDS < 10].max())
        assert not reached.passes_hump
        assert f"would hold {1800 ** (1 / 3) * 3600 / 1852:.3g} kn" in warned["HUMP_NOT_PASSED"]

    @pytest.mark.parametrize(("power", "small_margin"), [(1.12e6, True), (2e6, False)])
    def test_more_power_passes_it(self, client, power, small_margin):
        reached, warned = self.reach(client, self.SPEEDS, self.humped(self.SPEEDS), power)
        assert reached.passes_hump
        assert reached.speed_m_s == pytest.approx((power / 500) ** (1 / 3), rel=1e-6)
        assert ("HUMP_MARGIN_SMALL" in warned) == small_margin

    @pytest.mark.parametrize(("power", "code"), [(4000, "POWER_BELOW_CURVE"), (1e8, "POWER_ABOVE_CURVE")])
    def test_no_speed_is_extrapolated(self, client, power, code):
        reached, warned = self.reach(client, self.SPEEDS, 500 * self.SPEEDS**2, power)
        assert not reached.HasField("speed_m_s")
        assert code in warned

    def test_a_curve_that_misses_the_hump_says_so(self, client):
        _, warned = self.reach(client, [12, 20], [72e3, 200e3], 2e6)
        assert {"HUMP_NOT_CHECKED", "SPEEDS_FAR_APART"} <= set(warned)


@pytest.mark.parametrize(
    ("power", "speed", "words"), [(500 * 5**3, 5, "stays below"), (500 * 12**3, None, "Once past")]
)
def test_only_a_speed_below_those_with_no_equilibrium_is_reached(power, speed, words):
    speeds = np.arange(3, 20, 0.7)
    reached = reach_with_gaps(speeds, 500 * speeds**3, abs(speeds - 8) < 1, power)
    assert (reached.speed_m_s, reached.passes_hump) == (pytest.approx(speed), None)
    assert words in reached.warnings[0].message


def test_a_measured_curve_is_sorted_averaged_and_interpolated(client):
    curve = client.powering.power(parent([20, 10, 10], [200e3, 49e3, 51e3], wanted_speeds_m_s=[15, 10]))
    assert [point.bare_resistance_n for point in curve.points] == pytest.approx([112_500, 50e3])


@pytest.mark.parametrize(
    ("curve", "options", "words"),
    [
        (parent([10, 20], [5e4, 2e5], wanted_speeds_m_s=[21]), {}, "from 10 to 20 m/s"),
        (parent([10, 20], [50, 200]), {}, "Check its units"),
        (parent([10, 20], [5e4]), {}, "one resistance for each speed"),
        (parent([10], [5e4]), {"nozzle_diameter_m": 0.5}, "is for waterjets"),
        (parent([10], [5e4]), {**JETS, "shaft_angle_deg": 5}, "is for propellers"),
        (parent([10], [5e4]), {"sea_allowance": 15}, "sea_allowance is 15"),
        (parent([10], [5e4]), {"wake_fraction": math.nan}, "not a number"),
    ],
)
def test_bad_input_is_refused(client, curve, options, words):
    with pytest.raises(InvalidInputError, match=words):
        client.powering.power(curve, PoweringOptions(**options))
