"""Leads an operator through a calibration. The dialogue is on standard error."""

import math
import re
import sys
from collections.abc import Callable, Sequence

from demihull.reports.tank import calibration_blocks
from demihull.reports.text import lines_of, printable
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.v1.acquisition_pb2 import Calibration, CalibrationPoint, RigChannel
from demihull.workflows.calibrating import is_poor
from demihull_cli.output import as_typed, tell, tell_notices

Measure = Callable[[float], CalibrationPoint]
Fit = Callable[[Sequence[CalibrationPoint]], Calibration]

_LARGEST_LOAD = 1e12


def measure_loads(
    channel: RigChannel, loads: Sequence[float], measure: Measure, *, wait: bool
) -> list[CalibrationPoint]:
    points = []
    for load in loads:
        if wait and _ask(f"Apply {load:g} {channel.calibrated_unit}, let it settle, and press Enter: ") is None:
            raise InvalidInputError("The input ended before the last load, so nothing was stored. Begin again.")
        points.append(_measured(channel, load, measure))
    return points


def guide(channel: RigChannel, measure: Measure, fit: Fit, *, accepts_poor: bool) -> list[CalibrationPoint]:
    """Asks for loads until the operator is content. No slip costs the points already taken."""
    unit, points = channel.calibrated_unit, list[CalibrationPoint]()
    tell(f"Apply each load to {channel.name}, let it settle, and type it in {unit}.")
    tell("`drop N` takes point N out, and an empty line fits the points.")
    while (answer := _ask(f"Load {len(points) + 1} [{unit}]: ")) is not None:
        try:
            if dropped := re.fullmatch(r"drop\s+(\d{1,4})", answer.lower()):
                if not 1 <= int(dropped[1]) <= len(points):
                    raise InvalidInputError(f"There are {len(points)} points. Give a number from 1 to that.")
                tell(f"  Dropped the point at {points.pop(int(dropped[1]) - 1).applied:g} {unit}.")
            elif answer:
                points.append(_measured(channel, _load_in(answer, unit), measure))
            elif _is_content(fit(points), accepts_poor):
                break
        except (InvalidInputError, FailedPreconditionError) as error:
            # A script would go on with its later lines out of step.
            if not sys.stdin.isatty():
                raise
            tell(f"  {error.template}")
    return points


def _is_content(calibration: Calibration, accepts_poor: bool) -> bool:
    if not sys.stdin.isatty():
        return True
    for line in lines_of(calibration_blocks(calibration), as_typed):
        tell(line)
    tell_notices("warning", notices_of(calibration.warnings))
    if is_poor(calibration) and not accepts_poor:
        return False
    return (_ask("Finish with this fit? [y/n] ") or "").lower() in ("y", "yes")


def _load_in(answer: str, unit: str) -> float:
    try:
        load = float(answer.removesuffix(unit).replace("−", "-"))
    except ValueError:
        load = math.nan
    if not abs(load) <= _LARGEST_LOAD:
        raise InvalidInputError(f"{answer[:40]!r} is no load. Type a number of {unit}, such as 2.5.")
    return load


def _measured(channel: RigChannel, load: float, measure: Measure) -> CalibrationPoint:
    point = measure(load)
    tell(f"  {load:g} {channel.calibrated_unit} reads {point.raw:.6g} ± {point.raw_scatter:.2g} {channel.raw_unit}")
    return point


def _ask(prompt: str) -> str | None:
    """None at the end of the input."""
    if sys.stdin.isatty():
        print(printable(prompt), end="", file=sys.stderr, flush=True)
    return line.strip() if (line := sys.stdin.readline()) else None
