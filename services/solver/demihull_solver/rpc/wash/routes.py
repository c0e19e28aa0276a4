"""CheckRoute and ChartWash."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, reduce

from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages
from demihull.v1 import wash_pb2
from demihull_solver.rpc.wash.source import WashSource, refuse_count
from demihull_solver.wash import cautions, places, routes
from demihull_solver.wash.criteria import DANISH, WSF, Criterion
from demihull_solver.wash.routes import Assessment, Band, Verdict
from demihull_solver.wash.wake import Checkpoint

MOST_ROUTE_SPEEDS = 500
MOST_CHART_POINTS = 5000

_RULES = {wash_pb2.WashCriterion.RULE_DANISH: DANISH, wash_pb2.WashCriterion.RULE_WSF: WSF}
_VERDICTS = {
    Verdict.PASS: wash_pb2.WASH_VERDICT_PASS,
    Verdict.UNSURE: wash_pb2.WASH_VERDICT_UNSURE,
    Verdict.FAIL: wash_pb2.WASH_VERDICT_FAIL,
}


class CheckedRoute:
    """Making one refuses any leg that cannot be solved. The service and the workers share this one path."""

    def __init__(self, request: wash_pb2.CheckRouteRequest, craft: WashSource) -> None:
        self._legs, self._craft, self._criteria = request.legs, craft, _criteria(request.criteria)
        problem = craft.problem
        refuse_count(len(problem.speeds), MOST_ROUTE_SPEEDS, "speeds", "The ends of the range are enough.")
        speeds = sorted({*problem.speeds.tolist(), *(leg.speed_m_s for leg in request.legs if leg.speed_m_s)})
        self._speeds = speeds
        self._titles = [
            f"Leg {number} ({leg.name})" if leg.name else f"Leg {number}" for number, leg in enumerate(request.legs, 1)
        ]
        self._notices: list[Notice] = []
        for index, (leg, title) in enumerate(zip(request.legs, self._titles, strict=True)):
            with _naming(title, f"legs[{index}]"):
                self._notices += _checked_leg(leg, craft, self._criteria, title)
        shallowest = min((leg.depth_m for leg in request.legs if leg.depth_m), default=None)
        self._notices += craft.varied(speeds, shallowest).evidence_cautions()
        waters = {(leg.depth_m, leg.width_m, leg.distance_m) for leg in request.legs}
        tried = sum(len(routes.trial_speeds(speeds, problem.length, depth or math.inf)) for depth, _, _ in waters)
        self.nominal_seconds = craft.refuse_work(tried, "Give fewer legs, or a narrower range of speeds.")

    def solve(self, checkpoint: Checkpoint) -> wash_pb2.RouteCheck:
        craft, speeds, notices = self._craft, self._speeds, self._notices.copy()

        @cache
        def swept(depth: float | None, width: float | None, shore: float) -> list[Assessment]:
            here = craft.varied(speeds, depth, width)
            trials = routes.trial_speeds(speeds, craft.problem.length, here.problem.waterway.depth)
            return routes.sweep(lambda speed: _assess(here, speed, shore, self._criteria, checkpoint), trials)

        answer = wash_pb2.RouteCheck(basis=craft.basis(), searched=_as_bands([(speeds[0], speeds[-1])])[0])
        verdicts, bands = [], []
        for index, (leg, title) in enumerate(zip(self._legs, self._titles, strict=True)):
            with _naming(title, f"legs[{index}]"):
                sweep = swept(leg.depth_m or None, leg.width_m or None, leg.distance_m)
            notices += _titled(title, cautions.of_equilibrium(each.speed for each in sweep if each.unbalanced))
            bands.append(routes.complying_bands(sweep))
            check = answer.legs.add(leg=leg, complying_bands=_as_bands(bands[-1]), sweep=map(_as_message, sweep))
            if leg.speed_m_s:
                planned = next(each for each in sweep if each.speed == leg.speed_m_s)
                check.planned.CopyFrom(_as_message(planned))
                verdicts.append(planned.verdict)
                notices += _titled(title, cautions.of_records([planned.at_shore]))
                notices += _titled(title, cautions.of_margin(planned.margin))
        if verdicts:
            answer.verdict = _VERDICTS[max(verdicts)]
        answer.complying_bands.extend(_as_bands(reduce(routes.common_bands, bands)))
        answer.warnings.extend(notice_messages(notices))
        return answer


class CheckedChart:
    """Making one refuses a chart that cannot be solved."""

    def __init__(self, request: wash_pb2.ChartWashRequest, craft: WashSource) -> None:
        self._craft, self._criteria, self._shore = craft, _criteria(request.criteria), request.distance_m
        self._speeds, self._depths = craft.problem.speeds.tolist(), list(request.depths_m)
        count = len(self._speeds) * len(self._depths)
        refuse_count(count, MOST_CHART_POINTS, "pairs of speed and depth", "Give fewer.")
        self.nominal_seconds = craft.refuse_work(count, "Give fewer speeds or depths.")
        _refuse_shore(craft, self._shore, self._criteria)
        # If any depth is refused, the least is.
        self._shallowest = self._in_depth(self._depths.index(min(self._depths)))

    def solve(self, checkpoint: Checkpoint) -> wash_pb2.WashChart:
        criteria, shore = self._criteria, self._shore
        chart = wash_pb2.WashChart(distance_m=shore, basis=self._craft.basis())
        for index, depth in enumerate(self._depths):
            # One at a time, since each holds the tables of its near field.
            here = self._in_depth(index)
            points = [_as_message(_assess(here, speed, shore, criteria, checkpoint)) for speed in self._speeds]
            chart.rows.add(depth_m=depth, points=points)
        points = [point for row in chart.rows for point in row.points]
        notices = [
            *cautions.of_equilibrium(point.speed_m_s for point in points if point.no_equilibrium),
            *self._shallowest.own_cautions(),
            *self._shallowest.evidence_cautions(),
            *cautions.of_critical_speed(point.depth_froude for point in points),
            *cautions.of_distances(criteria, shore),
        ]
        chart.warnings.extend(notice_messages(notices))
        return chart

    def _in_depth(self, index: int) -> WashSource:
        with _naming("The chart", f"depths_m[{index}]"):
            return self._craft.varied(self._speeds, self._depths[index])


def _criteria(messages: Sequence[wash_pb2.WashCriterion]) -> list[Criterion]:
    def own(limit: wash_pb2.WashLimit) -> Criterion:
        parts = limit.height_m, limit.energy_j_m, limit.reference_period_s, limit.distance_m, limit.shoaled_depth_m
        return Criterion("own", *(part or None for part in parts))

    return list(dict.fromkeys(_RULES[each.rule] if each.rule else own(each.own) for each in messages))


def _checked_leg(leg: wash_pb2.RouteLeg, craft: WashSource, criteria: Sequence[Criterion], title: str) -> list[Notice]:
    """Refuses a leg that cannot be solved, and gives the warnings that need no solving."""
    if leg.HasField("depth_m") and leg.depth_m <= 0:
        raise InvalidInputError(
            f"The depth is {leg.depth_m:g} m, which is dry land. Give the depth of water, positive down.",
            reason="ON_DRY_LAND",
            field="depth_m",
        )
    speeds = [leg.speed_m_s] if leg.speed_m_s else craft.problem.speeds.tolist()
    here = craft.varied(speeds, leg.depth_m or None, leg.width_m or None)
    _refuse_shore(here, leg.distance_m, criteria)
    of_leg = [
        *cautions.of_critical_speed(here.problem.depth_froude.tolist()),
        *cautions.of_distances(criteria, leg.distance_m),
    ]
    return [*here.own_cautions(), *_titled(title, of_leg)]


def _refuse_shore(craft: WashSource, shore: float, criteria: Sequence[Criterion]) -> None:
    places.refuse_shore(craft.problem, shore, "The shore", "distance_m")
    places.refuse_y(craft.problem, [shore], None, "The shore", "distance_m")
    for criterion in criteria:
        places.refuse_shore(craft.problem, criterion.held_at(shore), "The limit's place", "distance_m")


def _assess(
    craft: WashSource, speed: float, shore: float, criteria: Sequence[Criterion], checkpoint: Checkpoint
) -> Assessment:
    return routes.assess(craft.wake(speed), shore, criteria, craft.problem.water.density, checkpoint)


@contextmanager
def _naming(title: str, field: str) -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        raise InvalidInputError(f"{title}: {error.template}", reason=error.reason, field=field) from None


def _titled(title: str, notices: Iterable[Notice]) -> list[Notice]:
    return [Notice(notice.code, f"{title}: {notice.template}") for notice in notices]


def _as_bands(bands: Sequence[Band]) -> list[wash_pb2.SpeedBand]:
    return [wash_pb2.SpeedBand(low_m_s=low, high_m_s=high) for low, high in bands]


def _as_message(assessment: Assessment) -> wash_pb2.WashAssessment:
    highest = assessment.at_shore.highest
    message = wash_pb2.WashAssessment(
        speed_m_s=assessment.speed,
        depth_froude=assessment.depth_froude,
        verdict=_VERDICTS[assessment.verdict] if assessment.checks else wash_pb2.WASH_VERDICT_UNSPECIFIED,
        margin=assessment.margin,
        max_height_m=assessment.at_shore.height,
        period_s=highest.period if highest else 0.0,
        no_equilibrium=assessment.unbalanced,
    )
    for check in assessment.checks:
        message.checks.add(
            criterion=check.criterion,
            quantity=check.quantity,
            value=check.value,
            limit=check.limit,
            margin=check.margin,
            period_s=check.period,
            distance_m=check.distance,
        )
    return message
