"""WashService over gRPC."""

import math

import numpy as np
import pytest

from demihull.client import InvalidInputError, NotFoundError, Placement, Water, catamaran
from demihull.v1 import solver_pb2
from demihull.v1.wash_pb2 import (
    ChartWashRequest,
    CheckRouteRequest,
    CompareBulbsRequest,
    EvenAxis,
    PredictWashRequest,
    RouteLeg,
    StreamWashFieldRequest,
    WashCriterion,
    WashLimit,
    WashVerdict,
)
from tests.closed_forms import GRAVITY, WIGLEY
from tests.mode_sums import channel_modes, direct_sum, waves_of
from tests.solver.wash.wakes import ALONE, rms

TANK = Water(depth_m=1.85, width_m=3.7, density_kg_m3=1000)
DANISH, WSF = WashCriterion(rule="RULE_DANISH"), WashCriterion(rule="RULE_WSF")
AT_REST = {"sinkage_m": 0.0, "trim_deg": 0.0}
METHODS = [solver_pb2.METHOD_LINEAR, solver_pb2.METHOD_UNSPECIFIED]


@pytest.fixture(scope="module")
def wigley(client):
    return client.design.make_wigley(length_m=1.8).name


@pytest.fixture(scope="module")
def model(client):
    return client.design.make_npl("5b").name


@pytest.fixture(scope="module")
def ferry(client):
    return catamaran(client.design.make_npl("5b", length_m=40).name, 9.0)


def craft(hulls, *froude, **fields):
    placements = [Placement(hull=hulls)] if isinstance(hulls, str) else hulls
    return solver_pb2.PredictRequest(placements=placements, froude_numbers=froude, **fields)


def axis(first, step, count):
    return EvenAxis(first=first, step=step, count=count)


def codes(result):
    return [warning.code for warning in result.warnings]


def test_cuts_probes_and_transverse_cuts_agree_with_a_direct_sum_of_modes(client, wigley):
    request = PredictWashRequest(
        craft=craft(wigley, 0.5, water=TANK, method="METHOD_LINEAR"),
        **{"cut_y_m": [1.0], "x_m": axis(-30, 0.5, 51), "probe_y_m": [-1.85], "time_s": axis(2, 0.25, 40)},
        **{"transverse_cut_x_m": [-7.0], "y_m": axis(-1.85, 0.1, 38)},
    )
    wash, speed = client.wash.predict_wash(request), float(WIGLEY.speeds(0.5))
    (cut,), (probe,), (across,) = wash.cuts, wash.probes, wash.transverse_cuts
    assert (list(cut.x_m), list(probe.time_s)) == (np.arange(-30, -4.9, 0.5).tolist(), np.arange(2, 12, 0.25).tolist())
    modes = channel_modes(ALONE, speed, 1.85, 3.7, 10_000)
    for line, x, y in [(cut, cut.x_m, 1.0), (probe, -speed * np.array(probe.time_s), -1.85), (across, -7, across.y_m)]:
        expected = direct_sum(modes, 3.7, np.array(x), np.array(y))
        assert rms(line.elevation_m - expected) < 0.005 * rms(expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("froude", "depth"), [(0.35, 1.85), (0.7, 0.4)])
def test_modes_fitted_to_a_channels_field_give_back_the_wave_pattern_resistance(client, model, method, froude, depth):
    hulls = [Placement(hull=model, x_m=0.2, y_m=0.5), Placement(hull=model, y_m=-0.1)]
    given = craft(hulls, froude, water=Water(depth_m=depth, width_m=3.7, density_kg_m3=1000), method=method)
    rows = 4000
    grid = {"x_m": axis(-12, 0.037, 100), "y_m": axis(-1.85 + 1.85 / rows, 3.7 / rows, rows)}
    field = client.wash.field(StreamWashFieldRequest(craft=given, **grid))

    speed = field.header.point.speed_m_s
    ky = np.arange(0 if GRAVITY * depth > speed**2 else 1, 1500) * np.pi / 3.7
    _, kx, lag = waves_of(ky, speed, depth)
    shares = np.where(ky == 0, 1, 2) / rows
    along = shares[:, None] * np.cos(np.outer(ky, field.y_m + 1.85)) @ field.elevation_m
    waves = np.stack([f(np.outer(kx, field.x_m)) for f in (np.cos, np.sin)], axis=-1)
    squares = np.sum((np.linalg.pinv(waves) @ along[..., None]) ** 2, axis=(1, 2))
    fitted = 1000 * GRAVITY * 3.7 / 4 * np.sum(squares * lag * np.where(ky == 0, 2, 1))

    (predicted,) = client.solver.start_prediction(given).result().wave_pattern_resistance_n
    assert fitted == pytest.approx(predicted, rel=0.005)
    assert field.header.point.wave_pattern_resistance_n == pytest.approx(predicted, rel=1e-9)


def test_a_field_streams_in_parts_whose_rows_are_the_cuts(client, wigley):
    request = StreamWashFieldRequest(craft=craft(wigley, 0.4), x_m=axis(-20, 0.005, 4400), y_m=axis(-6, 0.05, 241))
    assert [part.first_row for part in client.wash.stream_field(request)] == [0, 0, 119, 238]
    field = client.wash.field(request)
    wash = client.wash.predict_wash(PredictWashRequest(craft=request.craft, cut_y_m=[-6, 0, 6], x_m=request.x_m))
    for row, cut in zip(field.elevation_m[::120], wash.cuts, strict=True):
        assert row[np.isfinite(row)] == pytest.approx(np.array(cut.elevation_m), abs=2e-6)
    assert "NEAR_FIELD_MASKED" in codes(wash)
    assert codes(field.header) == ["NEAR_FIELD_MASKED"]


def test_the_measures_do_not_depend_on_the_step_asked_for(client, wigley):
    def cut(step):
        x = axis(-40, step, round(36 / step) + 1)
        return client.wash.predict_wash(PredictWashRequest(craft=craft(wigley, 0.4), cut_y_m=[5], x_m=x)).cuts[0]

    fine, coarse = cut(0.005), cut(3.0)
    assert len(coarse.x_m) == 13
    assert (coarse.max_height_m, coarse.period_s) == pytest.approx((fine.max_height_m, fine.period_s), rel=3e-3)
    lobes = np.split(fine.elevation_m, np.flatnonzero(np.diff(np.array(fine.elevation_m) > 0)) + 1)
    peaks = np.array([np.abs(lobe).max() for lobe in lobes])
    assert fine.max_height_m == pytest.approx(np.max(peaks[1:] + peaks[:-1]), rel=1e-3)
    assert fine.nondimensional_height == pytest.approx(fine.max_height_m / 0.18 * (5 / 1.8) ** (1 / 3), rel=1e-3)


def test_heights_scale_with_length_and_periods_with_its_root(client, wigley):
    ship = client.design.make_wigley(length_m=45).name
    small, large = (
        client.wash.predict_wash(PredictWashRequest(craft=craft(hull, 0.6, water=Water(depth_m=0.4 * scale))))
        for hull, scale in ((wigley, 1), (ship, 25))
    )
    assert [cut.y_m for cut in large.cuts] == [90, 180, 360]
    for one, other in zip(small.cuts, large.cuts, strict=True):
        assert (other.max_height_m, other.period_s) == pytest.approx(
            (25 * one.max_height_m, 5 * one.period_s), rel=3e-3
        )
    assert -0.7 < large.points[0].decay_exponent < -0.3


@pytest.mark.parametrize(
    ("froude", "water", "places", "code", "words"),
    [
        (math.sqrt(0.4 / 1.8), Water(depth_m=0.4), {"cut_y_m": [5]}, "NEAR_CRITICAL_SPEED", "no solitons"),
        (0.5, None, {"cut_y_m": [30], "x_m": axis(-30, 0.1, 251)}, "HIGHEST_WAVE_MISSED", "at x = -8"),
        (0.5, None, {"cut_y_m": [30], "x_m": axis(-9, 0.1, 41)}, "NO_WHOLE_WAVE", "measures are 0"),
        (0.5, None, {"probe_y_m": [0.3]}, "FIRST_WAVES_MASKED", "may be too low"),
    ],
)
def test_weak_results_carry_a_warning(client, wigley, froude, water, places, code, words):
    wash = client.wash.predict_wash(PredictWashRequest(craft=craft(wigley, froude, water=water), **places))
    assert words in wash.warnings[codes(wash).index(code)].message


@pytest.mark.parametrize("method", METHODS)
def test_a_transom_stern_at_exactly_the_critical_speed_has_a_finite_wash(client, model, method):
    given = craft(model, 0.5, water=Water(depth_m=0.4), method=method)
    wash = client.wash.predict_wash(PredictWashRequest(craft=given, cut_y_m=[3]))
    assert np.isfinite(wash.cuts[0].elevation_m).all()
    assert "NEAR_CRITICAL_SPEED" in codes(wash)
    assert ("TRANSOM_WASH_LOW" in codes(wash)) == (wash.basis.method == solver_pb2.METHOD_LINEAR)


@pytest.mark.parametrize("options", [{}, {"transom_model": "TRANSOM_MODEL_APPENDAGE"}, {"trim_deg": 0.5}])
def test_the_waves_are_those_of_the_predicted_attitude_and_transom(client, model, options):
    given = craft(catamaran(model, 0.48), 0.25, 0.55, **options)
    wash = client.wash.predict_wash(PredictWashRequest(craft=given, cut_y_m=[4], measures_only=True))
    predicted = client.solver.start_prediction(given).result()
    for name in ("wave_pattern_resistance_n", "sinkage_m", "trim_deg"):
        assert [getattr(point, name) for point in wash.points] == pytest.approx(getattr(predicted, name))
    assert (wash.basis.method, wash.basis.transom_model) == (predicted.message.method, predicted.message.transom_model)
    assert codes(wash) == ["TRANSOM_WASH_LOW"] * ("transom_model" in options) + ["SLOW_WASH_HIGH"]


def test_a_speed_with_no_equilibrium_is_flagged_and_cannot_pass(client, wigley):
    depth = 1.06 * WIGLEY.draught
    speeds = [share * math.sqrt(GRAVITY * depth) for share in (0.8, 0.4)]
    free, held = (craft(wigley, speeds_m_s=speeds, water=Water(depth_m=depth), **each) for each in ({}, AT_REST))
    wash, at_rest = (client.wash.predict_wash(PredictWashRequest(craft=each, cut_y_m=[2])) for each in (free, held))
    assert [point.no_equilibrium for point in wash.points] == [True, False]
    assert wash.cuts[0].max_height_m == at_rest.cuts[0].max_height_m
    assert ("NO_EQUILIBRIUM" in codes(wash), "NO_EQUILIBRIUM" in codes(at_rest)) == (True, False)

    lenient = [WashCriterion(own=WashLimit(height_m=10))]
    chart = client.wash.chart_wash(ChartWashRequest(craft=free, depths_m=[depth], distance_m=2, criteria=lenient))
    assert [each.verdict for each in chart.rows[0].points] == [
        WashVerdict.WASH_VERDICT_UNSURE,
        WashVerdict.WASH_VERDICT_PASS,
    ]
    legs = [RouteLeg(depth_m=depth, distance_m=2)]
    route = client.wash.check_route(
        CheckRouteRequest(craft=craft(wigley, speeds_m_s=speeds[:1]), legs=legs, criteria=lenient)
    )
    assert not route.complying_bands
    assert "NO_EQUILIBRIUM" in codes(route)


def test_a_chart_of_hours_of_work_is_refused_at_once(client, wigley):
    fleet = [Placement(hull=wigley, x_m=0.3 * number, y_m=0.1 * number**2 + number) for number in range(14)]
    request = ChartWashRequest(craft=craft(fleet, *np.linspace(0.3, 1, 25)), depths_m=range(1, 201), distance_m=99)
    with pytest.raises(InvalidInputError, match="fewer speeds or depths"):
        client.wash.chart_wash(request)


@pytest.mark.parametrize(
    ("water", "places", "reason", "field"),
    [
        (TANK, {"probe_y_m": [1.0, -1.9]}, "OUTSIDE_CHANNEL", "probe_y_m"),
        (TANK, {"transverse_cut_x_m": [-5], "y_m": axis(0, 1, 3)}, "OUTSIDE_CHANNEL", "y_m"),
        (None, {"probe_y_m": [12], "shore_distance_m": 10}, "ON_DRY_LAND", "probe_y_m"),
        (None, {"shore_distance_m": 0.05}, "ON_DRY_LAND", "shore_distance_m"),
        (Water(depth_m=0.1), {}, "AGROUND", "craft.water.depth_m"),
        (None, {"cut_y_m": [1], "x_m": axis(0, 1, 5)}, "NEAR_FIELD", ""),
        (None, {"transverse_cut_x_m": [3]}, "NEAR_FIELD", ""),
        (None, {"cut_y_m": [1e300]}, "LIMIT_EXCEEDED", "cut_y_m"),
        (None, {"probe_y_m": [1], "time_s": axis(0, 1e9, 5)}, "LIMIT_EXCEEDED", "time_s"),
        (None, {"cut_y_m": [1, 2], "x_m": axis(-30, 1e-5, 2_000_000)}, "LIMIT_EXCEEDED", ""),
        (None, {"cut_y_m": [math.nan]}, "FIELD_INVALID", "cut_y_m[0]"),
    ],
)
def test_places_with_no_answer_are_refused(client, wigley, water, places, reason, field):
    with pytest.raises(InvalidInputError) as refusal:
        client.wash.predict_wash(PredictWashRequest(craft=craft(wigley, 0.5, water=water), **places))
    assert (refusal.value.reason, refusal.value.field) == (reason, field)


@pytest.mark.parametrize(
    ("froude", "grid", "words"),
    [
        ([0.5], {"x_m": axis(-99, 0.01, 9000), "y_m": axis(0, 0.01, 3000)}, "limit is 25,000,000"),
        ([0.5], {"x_m": axis(5, 1, 10)}, "far field does not hold"),
        ([0.5], {"y_m": axis(0, 1, 10), "shore_distance_m": 8}, "dry land"),
        ([0.4, 0.5], {}, "one speed"),
        ([0.05], {"x_m": axis(-17_000, 1, 1000), "y_m": axis(0, 1, 10_000)}, "minutes of work"),
    ],
)
def test_fields_past_a_limit_are_refused(client, wigley, froude, grid, words):
    with pytest.raises(InvalidInputError, match=words):
        client.wash.field(StreamWashFieldRequest(craft=craft(wigley, *froude), **grid))


def test_a_routes_margins_are_those_of_its_cuts_and_its_bands_end_at_the_limit(client, ferry):
    def height(speed):
        given = craft(ferry, speeds_m_s=[speed], water=Water(depth_m=10))
        return client.wash.predict_wash(PredictWashRequest(craft=given, cut_y_m=[200])).cuts[0].max_height_m

    legs = [RouteLeg(depth_m=10, distance_m=200, speed_m_s=speed) for speed in (5.0, 8.5, 10.8)]
    own = WashCriterion(own=WashLimit(height_m=0.6))
    route = client.wash.check_route(CheckRouteRequest(craft=craft(ferry, 0.3, 0.6), legs=legs, criteria=[own]))
    verdicts = [WashVerdict.Name(each) for each in (*(leg.planned.verdict for leg in route.legs), route.verdict)]
    assert [each.removeprefix("WASH_VERDICT_") for each in verdicts] == ["PASS", "FAIL", "UNSURE", "FAIL"]
    for leg in route.legs:
        assert leg.planned.margin == pytest.approx(1 - height(leg.leg.speed_m_s) / 0.6)
    slow, fast = route.complying_bands
    assert slow.low_m_s == route.searched.low_m_s == 5.0
    assert height(slow.high_m_s) <= 0.6 < height(1.002 * slow.high_m_s)
    assert fast.low_m_s == pytest.approx(1.1 * math.sqrt(GRAVITY * 10), rel=1e-3)


def test_the_washington_limits_are_held_at_300_m_or_at_a_nearer_shore(client, ferry):
    legs = [RouteLeg(name=name, distance_m=shore, speed_m_s=6) for name, shore in (("Far", 900), ("Near", 100))]
    request = CheckRouteRequest(craft=craft(ferry, speeds_m_s=[6]), legs=legs, criteria=[DANISH, WSF])
    route = client.wash.check_route(request)
    assert [[check.distance_m for check in leg.planned.checks] for leg in route.legs] == [[900, 300, 300], [100] * 3]
    assert route.warnings[codes(route).index("LIMIT_HELD_AT_SHORE")].message.startswith("Leg 2 (Near)")


@pytest.mark.parametrize(
    ("leg", "reason"),
    [
        ({"depth_m": 0}, "ON_DRY_LAND"),
        ({"depth_m": 1}, "AGROUND"),
        ({"distance_m": -3}, "ON_DRY_LAND"),
        ({"width_m": 80}, "OUTSIDE_CHANNEL"),
        ({"speed_m_s": 900}, "SPEED_OUT_OF_RANGE"),
    ],
)
def test_a_leg_with_no_answer_is_refused_by_name(client, ferry, leg, reason):
    legs = [RouteLeg(distance_m=300), RouteLeg(**{"name": "Bar", "depth_m": 9, "distance_m": 300} | leg)]
    with pytest.raises(InvalidInputError, match=r"^Leg 2 \(Bar\): ") as refusal:
        client.wash.check_route(CheckRouteRequest(craft=craft(ferry, 0.5), legs=legs, criteria=[DANISH]))
    assert (refusal.value.reason, refusal.value.field) == (reason, "legs[1]")


def test_a_chart_holds_the_cut_of_each_speed_and_depth(client, ferry):
    chart = client.wash.chart_wash(ChartWashRequest(craft=craft(ferry, 0.3, 0.7), depths_m=[6, 20], distance_m=150))
    for row in chart.rows:
        given = craft(ferry, 0.3, 0.7, water=Water(depth_m=row.depth_m))
        cuts = client.wash.predict_wash(PredictWashRequest(craft=given, cut_y_m=[150], measures_only=True)).cuts
        assert [point.max_height_m for point in row.points] == pytest.approx([cut.max_height_m for cut in cuts])
        assert not cuts[0].x_m


def test_a_bulbs_effect_is_the_difference_between_two_predictions(client, model):
    bulb = client.design.add_bulb(model, protruding_length_m=0.07, breadth_m=0.048).name
    crafts = [craft(catamaran(hull, 0.32), speeds_m_s=[1.4, 2.2]) for hull in (model, bulb)]
    comparison = client.wash.compare_bulbs(CompareBulbsRequest(craft=crafts[0], bulb_hulls=[bulb, model], cut_y_m=3))
    effect, none = comparison.bulbs
    bare, bulbous = (client.solver.start_prediction(each).result() for each in crafts)
    cuts = [client.wash.predict_wash(PredictWashRequest(craft=each, cut_y_m=[3])).cuts for each in crafts]
    area_ratio = bulbous.message.reference_area_m2 / bare.message.reference_area_m2
    expected = {
        "resistance_change_n": bulbous.total_resistance_n - bare.total_resistance_n,
        "efficiency_percent": 100 * (1 - bulbous.wave_resistance_n / bare.wave_resistance_n / area_ratio),
        "height_change_m": [after.max_height_m - before.max_height_m for before, after in zip(*cuts, strict=True)],
    }
    for name, values in expected.items():
        assert [getattr(point, name) for point in effect.points] == pytest.approx(values)
        assert [getattr(point, name) for point in none.points] == [0, 0]
    assert effect.wetted_area_change_percent == pytest.approx(100 * (area_ratio - 1))


def test_a_bulb_hull_that_is_another_ship_or_is_missing_is_refused(client, model, ferry):
    with pytest.raises(InvalidInputError, match="same scale"):
        client.wash.compare_bulbs(CompareBulbsRequest(craft=craft(model, 0.5), bulb_hulls=[ferry[0].hull]))
    with pytest.raises(NotFoundError) as missing:
        client.wash.compare_bulbs(CompareBulbsRequest(craft=craft(model, 0.5), bulb_hulls=[model, "nothing"]))
    assert missing.value.field == "bulb_hulls[1]"
