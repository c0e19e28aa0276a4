"""Linear predictions over gRPC, from a file of offsets."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.integrate import dblquad

from demihull import __version__
from demihull.client import Placement, Water, catamaran
from tests import closed_forms
from tests.closed_forms import CHECK_FROUDE, CHECK_VALUES, FULLER_FORWARD, TRANSOM, WIGLEY, WIGLEY_AREA, Form


@pytest.fixture(scope="module")
def upload(client, tmp_path_factory):
    def hull_of(form, stations=81, waterlines=41):
        path = form.write(tmp_path_factory.mktemp("hull") / "hull.csv", stations, waterlines)
        return client.geometry.import_hull(path).hulls[0].name

    return hull_of


@pytest.fixture(scope="module")
def wigley(upload):
    return upload(WIGLEY)


@pytest.fixture
def predict(client):
    return lambda hulls, **options: client.solver.predict(hulls, method="linear", **options)


def water(depth=math.inf, width=math.inf):
    finite = {name: value for name, value in (("depth_m", depth), ("width_m", width)) if value < math.inf}
    return Water(density_kg_m3=1000, **finite)


@pytest.mark.parametrize(("stations", "waterlines", "tolerance"), [(81, 41, 1e-3), (21, 9, 5e-3)])
def test_a_table_of_offsets_gives_every_wigley_check_value(upload, predict, stations, waterlines, tolerance):
    hull = upload(WIGLEY, stations, waterlines)
    for depth, width, separation, expected in CHECK_VALUES.values():
        craft = catamaran(hull, separation) if separation else hull
        curve = predict(craft, froude_numbers=CHECK_FROUDE, water=water(depth, width))
        unit_force = 1000 / 2 * curve.speed_m_s**2 * WIGLEY_AREA * (2 if separation else 1)
        assert 1000 * curve.wave_resistance_n / unit_force == pytest.approx(expected, rel=tolerance)
        assert 1000 * curve.wave_coefficient == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(("stations", "waterlines", "tolerance"), [(81, 41, 1e-3), (21, 9, 5e-3)])
def test_a_hull_fuller_forward_agrees_with_its_closed_form(upload, predict, stations, waterlines, tolerance):
    curve = predict(upload(FULLER_FORWARD, stations, waterlines), froude_numbers=CHECK_FROUDE, water=water())
    expected = [closed_forms.resistance([(FULLER_FORWARD, 0, 0)], speed) for speed in curve.speed_m_s]
    assert curve.wave_resistance_n == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(("depth", "width"), [(math.inf, math.inf), (0.5, math.inf), (0.5, 3.0)])
def test_three_different_hulls_placed_anywhere_agree_with_their_closed_forms(upload, predict, depth, width):
    craft = [(FULLER_FORWARD, 0.1, 0.05), (TRANSOM, -0.6, 0.7), (WIGLEY, 0.4, -0.9)]
    placements = [Placement(hull=upload(form), x_m=x, y_m=y) for form, x, y in craft]
    curve = predict(placements, speeds_m_s=[1.4, 1.9, 3.0], water=water(depth, width))
    expected = [closed_forms.resistance(craft, speed, depth, width) for speed in curve.speed_m_s]
    alone = [sum(closed_forms.resistance([(form, 0, 0)], u, depth, width) for form, *_ in craft) for u in (1.4, 1.9, 3)]
    assert curve.wave_resistance_n == pytest.approx(expected, rel=1e-3)
    assert curve.wave_interference_factor == pytest.approx(np.divide(expected, alone), rel=1e-3)
    assert np.all(np.abs(curve.wave_resistance_n - expected) < curve.numerical_error_n)


@dataclass(frozen=True)
class HeldWigley:
    """In deep water, cut by the surface at the height sinkage − x tan(trim), and wall-sided above its offsets."""

    sinkage: float
    trim_deg: float

    def waterline(self, x):
        return self.sinkage - x * math.tan(math.radians(self.trim_deg))

    def amplitude(self, k, kx, _depth):
        points, weights = np.polynomial.legendre.leggauss(160)
        x, k, draught = points * WIGLEY.length / 2, k[:, None], WIGLEY.draught
        surface = self.waterline(x)

        def primitive(z):
            powers = (1 - (z / draught) ** 2) / k + 2 * z / (draught * k) ** 2 - 2 / (draught**2 * k**3)
            return powers * np.exp(k * (z - surface))

        down = primitive(np.minimum(surface, 0)) - primitive(-draught) - np.expm1(-k * np.maximum(surface, 0)) / k
        along = weights * WIGLEY.length / 2 * WIGLEY.beam * (1 - points**2)
        return -1j * kx * ((down * np.exp(1j * np.outer(kx, x))) @ along)

    def wetted_area(self):
        def stretch(z, x):
            xi, zeta = 2 * x / WIGLEY.length, min(z, 0) / WIGLEY.draught
            along = WIGLEY.beam * 2 * xi / WIGLEY.length * (1 - zeta**2)
            return math.sqrt(1 + along**2 + (WIGLEY.beam * (1 - xi**2) * zeta / WIGLEY.draught) ** 2)

        return 2 * dblquad(stretch, -0.9, 0.9, -WIGLEY.draught, self.waterline, epsrel=1e-5)[0]


@pytest.mark.parametrize(("sinkage", "trim"), [(0.02, 0.0), (-0.03, 0.0), (0.005, 1.5)])
def test_a_held_attitude_agrees_with_quadrature_over_the_immersed_hull(wigley, predict, sinkage, trim):
    held = HeldWigley(sinkage, trim)
    curve = predict(wigley, speeds_m_s=2.1, sinkage_m=sinkage, trim_deg=trim, water=water())
    assert curve.wave_resistance_n == pytest.approx([closed_forms.resistance([(held, 0, 0)], 2.1)], rel=1e-3)
    assert curve.wetted_area_m2 == pytest.approx([held.wetted_area()], rel=1e-3)
    assert (curve.sinkage_m[0], curve.trim_deg[0]) == (sinkage, trim)
    assert ("SIDES_EXTENDED" in {notice.code for notice in curve.warnings}) == (sinkage > 0)


def test_bow_up_trim_lifts_the_hull_that_lies_ahead(wigley, predict):
    rise = 1.5 * math.tan(math.radians(1))
    as_craft = predict(catamaran(wigley, 1.0, stagger=3.0), speeds_m_s=2.0, trim_deg=1)
    one_by_one = [
        Placement(hull=wigley, x_m=1.5, y_m=0.5, sinkage_m=-rise, trim_deg=1),
        Placement(hull=wigley, x_m=-1.5, y_m=-0.5, sinkage_m=rise, trim_deg=1),
    ]
    assert as_craft.wave_resistance_n == pytest.approx(predict(one_by_one, speeds_m_s=2.0).wave_resistance_n, rel=1e-6)


def test_total_and_power_follow_from_a_worked_calculation(wigley, predict):
    fresh = Water(salinity_g_kg=0, temperature_c=15)
    curve = predict(catamaran(wigley, 0.54), froude_numbers=0.5, water=fresh, form_factor=1.1)
    speed = 0.5 * math.sqrt(9.80665 * 1.8)
    # ITTC's fresh water at 15 °C.
    unit_force = 999.1026 / 2 * speed**2 * 2 * WIGLEY_AREA
    friction = unit_force * 0.075 / (math.log10(speed * 1.8 / 1.1386e-6) - 2) ** 2
    total = 1.1 * friction + unit_force * 5.88061e-3
    assert curve.friction_resistance_n == pytest.approx([friction], rel=3e-4)
    assert curve.form_resistance_n == pytest.approx([0.1 * friction], rel=3e-4)
    assert curve.total_resistance_n == pytest.approx([total], rel=3e-4)
    assert curve.effective_power_w == pytest.approx([total * speed], rel=3e-4)
    assert curve.wave_interference_factor == pytest.approx([5.88061 / 4.51725], rel=3e-4)
    assert curve.wave_pattern_resistance_n == curve.wave_resistance_n
    assert (curve.message.version, curve.warnings) == (__version__, ())


@pytest.mark.parametrize(
    ("code", "form", "options", "figure"),
    [
        ("NOT_SLENDER", Form(beam=0.4), {}, "L/B = 4.5"),
        ("NEAR_CRITICAL_SPEED", WIGLEY, {"water": water(4 / 9.80665)}, "depth Froude number is 1."),
        ("LITTLE_WATER_UNDER_KEEL", WIGLEY, {"water": water(0.15)}, "0.0375 m"),
        ("CHANNEL_BLOCKED", WIGLEY, {"water": water(0.25, 0.5)}, "7.2%"),
        ("TRANSOM_DRAG_OMITTED", TRANSOM, {}, "0.0026 m²"),
        ("PLANING_SPEED", WIGLEY, {"speeds_m_s": 6.0}, "1.43"),
        ("LOW_REYNOLDS_NUMBER", WIGLEY, {"speeds_m_s": 0.3}, "4.54e+05"),
        ("OUTSIDE_FRICTION_LINE", WIGLEY, {"speeds_m_s": 0.8, "friction_line": "grigson"}, "1.5e+06"),
    ],
)
def test_a_weak_spot_of_the_theory_is_named_with_its_figure(upload, predict, code, form, options, figure):
    curve = predict(upload(form, 21, 9), **{"speeds_m_s": 2.0} | options)
    assert figure in {notice.code: notice.message for notice in curve.warnings}[code]


@pytest.mark.parametrize(("depth_froude", "warned"), [(0.89, False), (0.9, True), (1.1, True), (1.11, False)])
def test_the_warning_of_the_critical_speed_covers_its_stated_range(wigley, predict, depth_froude, warned):
    curve = predict(wigley, speeds_m_s=depth_froude * math.sqrt(9.80665 * 0.4), water=water(0.4))
    assert [notice.code for notice in curve.warnings] == ["NEAR_CRITICAL_SPEED"] * warned


def test_twenty_thousand_speeds_come_back_in_the_order_asked(wigley, predict):
    froude = np.random.default_rng(1).permutation(np.r_[CHECK_FROUDE, np.linspace(0.2, 1, 19_994)])
    curve = predict(wigley, froude_numbers=froude)
    assert np.array_equal(curve.froude, froude)
    at_checks = [curve.wave_coefficient[froude == each][0] for each in CHECK_FROUDE]
    assert 1000 * np.array(at_checks) == pytest.approx(CHECK_VALUES["deep"][3], rel=1e-3)


def test_sixteen_hulls_agree_with_their_closed_forms(wigley, predict):
    places = [(2.0 * row + 0.1 * column, 0.5 * column) for row in range(4) for column in range(4)]
    curve = predict([Placement(hull=wigley, x_m=x, y_m=y) for x, y in places], speeds_m_s=2.0, water=water())
    expected = closed_forms.resistance([(WIGLEY, x, y) for x, y in places], 2.0)
    assert curve.wave_resistance_n == pytest.approx([expected], rel=1e-3)
