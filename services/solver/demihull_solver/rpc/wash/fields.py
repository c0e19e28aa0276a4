"""StreamWashField."""

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages
from demihull.v1 import wash_pb2
from demihull_solver.methods import work_estimate
from demihull_solver.rpc.wash.source import WashSource, axis_of
from demihull_solver.wash import cautions, places
from demihull_solver.wash.synthesis import Axis
from demihull_solver.wash.wake import Checkpoint

_POINTS_A_PART = 2**19


class Field:
    """A grid in the water behind a craft. The service and the workers share this one path."""

    def __init__(self, request: wash_pb2.StreamWashFieldRequest, craft: WashSource) -> None:
        problem, shore = craft.problem, request.shore_distance_m or None
        if len(problem.speeds) > 1:
            raise InvalidInputError(
                f"A field is for one speed, and {len(problem.speeds):,} are given. Give one.",
                field="craft.speeds_m_s" if craft.request.speeds_m_s else "craft.froude_numbers",
            )
        if shore:
            places.refuse_shore(problem, shore, "The shore", "shore_distance_m")
        self._craft, self._wake = craft, craft.wake(float(problem.speeds[0]))
        self._x = x = axis_of(request.x_m) if request.x_m.count else places.default_x(self._wake)
        places.refuse_far(problem, (x.first, x.last), "A point at x", "x_m")
        self._y = y = axis_of(request.y_m) if request.y_m.count else places.default_y(self._wake, x.first, shore)
        places.refuse_grid(x.count, y.count)
        places.refuse_y(problem, (y.first, y.last), shore, "A point of the grid", "y_m")
        self._shortest_wave = 2 * max(x.step, y.step) if request.smooth else 0.0
        self._rows_a_part = max(1, _POINTS_A_PART // x.count)
        self.first_rows = range(0, y.count, self._rows_a_part)

    def checked(self) -> tuple[wash_pb2.WashFieldHeader, float]:
        """The header and the nominal seconds of work, unless the field is refused."""
        x, y = self._x, self._y
        fronts = [self._wake.front(each) for each in y.values]
        masked = int(np.sum(x.count - np.searchsorted(x.values, fronts, side="right")))
        if masked == x.count * y.count:
            raise InvalidInputError(
                "The whole grid is beside the hulls, ahead of them or close astern, where the far field does not "
                f"hold. Give points astern of x = {min(fronts):.4g} m.",
                reason="NEAR_FIELD",
                field="x_m",
            )
        # A worker makes the wake afresh for each part.
        seconds = sum(
            self._craft.wake_seconds + self._wake.nominal_seconds(x, self._rows(first), self._shortest_wave)
            for first in self.first_rows
        )
        if seconds > work_estimate.MOST_SECONDS:
            raise InvalidInputError(
                f"This field is about {seconds / 60:,.0f} minutes of work, and the limit is "
                f"{work_estimate.MOST_SECONDS / 60:.0f}. Give fewer rows, a shorter field or a higher speed.",
                reason="LIMIT_EXCEEDED",
                field="x_m",
            )
        return self._header(masked), seconds

    def part(self, first_row: int, checkpoint: Checkpoint) -> wash_pb2.WashFieldPart:
        y = self._rows(first_row)
        elevation = self._wake.elevation(self._x, y, shortest_wave=self._shortest_wave, checkpoint=checkpoint)
        return wash_pb2.WashFieldPart(first_row=first_row, elevation_m=elevation.astype("<f4").tobytes())

    def _rows(self, first_row: int) -> Floats:
        return self._y.values[first_row : first_row + self._rows_a_part]

    def _header(self, masked: int) -> wash_pb2.WashFieldHeader:
        notices = [*self._craft.cautions(), *cautions.of_masking(masked, self._x.count * self._y.count)]
        if self._shortest_wave:
            notices += cautions.of_smoothing(self._wake, self._shortest_wave)
        return wash_pb2.WashFieldHeader(
            x_m=_as_message(self._x),
            y_m=_as_message(self._y),
            point=self._craft.point(self._wake, 0),
            warnings=notice_messages(notices),
            basis=self._craft.basis(),
        )


def _as_message(axis: Axis) -> wash_pb2.EvenAxis:
    return wash_pb2.EvenAxis(first=axis.first, step=axis.step, count=axis.count)
