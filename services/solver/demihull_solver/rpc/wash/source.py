"""The craft of a request, as a maker of waves."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from demihull import __version__
from demihull.arrangement import unlabelled
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError, NotFoundError
from demihull.speed_sweep import at_speeds
from demihull.v1 import common_pb2, solver_pb2, wash_pb2
from demihull_solver.methods import work_estimate
from demihull_solver.methods.problem import Hull, Problem
from demihull_solver.rpc.prediction.requests import CheckedRequest
from demihull_solver.wash import cautions
from demihull_solver.wash.synthesis import Axis
from demihull_solver.wash.wake import Wake
from demihull_solver.waves.resistance import wave_resistance

# Nominal, as in work_estimate.py.
_SECONDS_A_HULLS_RECORD = 0.015
_SAMPLED_SPEEDS = 32


class WashSource:
    """Making one refuses all that a prediction would."""

    def __init__(self, request: solver_pb2.PredictRequest, hulls: Mapping[str, Hull]) -> None:
        self.request, self.hulls = request, hulls
        with within_craft():
            self.checked = CheckedRequest(request, hulls)
        self.problem = self.checked.problem
        self._unbalanced_speeds: set[float] = set()

    def varied(self, speeds: Sequence[float], depth: float | None, width: float | None = None) -> "WashSource":
        """At other speeds [m/s] and another depth [m], where None is deep. A width of None stays as it is."""
        request = at_speeds(self.request, speeds)
        request.water.ClearField("depth_m")
        request.water.MergeFrom(common_pb2.Water(depth_m=depth, width_m=width))
        return WashSource(request, self.hulls)

    def wake(self, speed: float) -> Wake:
        wake = wake_of(self.checked, speed)
        if wake.unbalanced:
            self._unbalanced_speeds.add(speed)
        return wake

    @cached_property
    def wake_seconds(self) -> float:
        """The nominal work of one wake, which is mostly that of finding the attitude."""
        speeds = self.problem.speeds
        few = speeds[:: math.ceil(len(speeds) / _SAMPLED_SPEEDS)].tolist()
        return CheckedRequest(at_speeds(self.request, few), self.hulls).nominal_seconds / len(few)

    def refuse_work(self, wakes: int, cure: str) -> float:
        """Of this many wakes, each with its whole records. If it is allowed, returns its nominal seconds."""
        if (seconds := wakes * (self.wake_seconds + record_seconds(self.problem))) > work_estimate.MOST_SECONDS:
            raise InvalidInputError(
                f"This request is about {seconds / 60:,.0f} minutes of work, and the limit is "
                f"{work_estimate.MOST_SECONDS / 60:.0f}. {cure}",
                reason="LIMIT_EXCEEDED",
            )
        return seconds

    def froude(self, index: int) -> float:
        """What was given is echoed to the last digit."""
        return float((self.request.froude_numbers or self.problem.froude)[index])

    def point(self, wake: Wake, index: int) -> wash_pb2.WashPoint:
        pattern = wave_resistance(wake.hulls, np.array([wake.speed]), wake.waterway, self.problem.water.density)
        attitude = self.checked.method.attitude(wake.speed)
        return wash_pb2.WashPoint(
            speed_m_s=wake.speed,
            froude=self.froude(index),
            depth_froude=wake.depth_froude,
            wave_pattern_resistance_n=float(pattern.together[0]),
            wedge_angle_deg=math.degrees(math.atan(wake.fan.wedge_slope)),
            sinkage_m=attitude.sinkage,
            trim_deg=round(math.degrees(attitude.trim), 12),
            no_equilibrium=wake.unbalanced,
        )

    def own_cautions(self) -> Iterator[Notice]:
        yield from cautions.of_craft(self.problem)
        yield from self.checked.method.wash_cautions()

    def evidence_cautions(self) -> Iterable[Notice]:
        return self.checked.method.wash_validation_cautions()

    def cautions(self) -> Iterator[Notice]:
        """Ask once the wakes are made."""
        yield from cautions.of_equilibrium(self._unbalanced_speeds)
        yield from self.own_cautions()
        yield from self.evidence_cautions()
        yield from cautions.of_critical_speed(self.problem.depth_froude.tolist())

    def basis(self) -> wash_pb2.WashBasis:
        return wash_pb2.WashBasis(
            method=self.checked.method_used,
            transom_model=self.checked.transom_model_used,
            version=__version__,
            water=self.checked.water,
            placements=unlabelled(self.request.placements),
            reference_length_m=self.problem.length,
            displacement_kg=self.problem.volume * self.problem.water.density,
        )


def record_seconds(problem: Problem) -> float:
    """The nominal work of one speed's whole records at one distance. A lopsided craft needs one on each side."""
    places = {(each.hull, each.x, each.y) for each in problem.hulls}
    sides = 1 if places == {(hull, x, -y) for hull, x, y in places} else 2
    return _SECONDS_A_HULLS_RECORD * sides * len(problem.hulls)


def wake_of(checked: CheckedRequest, speed: float) -> Wake:
    method, problem = checked.method, checked.problem
    unbalanced = not method.is_balanced(speed)
    return Wake(method.sources(speed), speed, problem.waterway, problem.length, unbalanced=unbalanced)


@contextmanager
def within_craft() -> Iterator[None]:
    """Gives the field of a refused PredictRequest its path in the request that holds it."""
    try:
        yield
    except (InvalidInputError, NotFoundError) as error:
        raise type(error)(error.template, reason=error.reason, field=f"craft.{error.field}".rstrip(".")) from None


def axis_of(message: wash_pb2.EvenAxis) -> Axis:
    return Axis(message.first, message.step, message.count)


def refuse_count(count: int, most: int, what: str, cure: str) -> None:
    if count > most:
        raise InvalidInputError(
            f"The request has {count:,} {what}, and the limit is {most:,}. {cure}", reason="LIMIT_EXCEEDED"
        )
