"""The inputs that say where to look at the waves, and what limits them."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Annotated, TypedDict

from demihull.cases.forms import Number, Range, Several
from demihull.cases.inputs import Input, Values, among, fill, inputs_of, refuse_any
from demihull.cases.speeds import ON_THE_END
from demihull.runtime.errors import InvalidInputError
from demihull.v1.wash_pb2 import EvenAxis, WashCriterion
from demihull.wording import named

MOST_POINTS = 2_000_000

_RULES = {"danish": WashCriterion.RULE_DANISH, "wsf": WashCriterion.RULE_WSF}
_WSF_DISTANCE = 300.0

_place, _limit = partial(Input, "Places"), partial(Input, "Limits")


def _numbers(lists: Sequence[str], label: str) -> list[float]:
    return [_number(item, label, "metres, as 300 or 50,100") for listed in lists for item in listed.split(",")]


def _number(text: str, label: str, cure: str) -> float:
    try:
        if math.isfinite(value := float(text.replace("−", "-"))):
            return value
    except ValueError:
        pass
    raise InvalidInputError(f"{label} has {text.strip()[:40]!r}, which is not a finite number. Give {cure}.")


def _axis(text: str, label: str) -> EvenAxis:
    """From first:last:step, or from one number. The ends may come in either order."""
    cure = f"first:last:step, as {'0:60:0.1' if label == named('time') else '-30:-5:0.1'}"
    numbers = [_number(part, label, cure) for part in text.split(":")]
    if len(numbers) == 1:
        return EvenAxis(first=numbers[0], step=1.0, count=1)
    if len(numbers) != 3 or numbers[2] == 0:
        raise InvalidInputError(f"{label} is {text[:40]!r}, which is not a range with a step. Give {cure}.")
    (first, last), step = sorted(numbers[:2]), abs(numbers[2])
    if (steps := (last - first) / step + ON_THE_END) >= MOST_POINTS:
        raise InvalidInputError(
            f"{label} asks for {steps + 1:,.6g} points, and the limit is {MOST_POINTS:,}. Give a longer step.",
            reason="LIMIT_EXCEEDED",
        )
    return EvenAxis(first=first, step=step, count=math.floor(steps) + 1)


class PlaceInputs(TypedDict, total=False):
    cut: Annotated[
        Several, _place("cut_y_m", "Cut along the track, this far to port. As 300 or 50,100.", "Y", parse=_numbers)
    ]
    x: Annotated[Range, _place("x_m", "Of cuts and the field, from midships: first:last:step.", "RANGE", parse=_axis)]
    probe: Annotated[Several, _place("probe_y_m", "Record at a fixed probe, this far to port.", "Y", parse=_numbers)]
    time: Annotated[
        Range,
        _place("time_s", "Of the records, from when midships passes: first:last:step, in s.", "RANGE", parse=_axis),
    ]
    transverse: Annotated[
        Several, _place("transverse_cut_x_m", "Cut across the track at this x, as -20.", "X", parse=_numbers)
    ]
    y: Annotated[Range, _place("y_m", "Of transverse cuts and the field: first:last:step.", "RANGE", parse=_axis)]
    shore: Annotated[Number, _place("shore_distance_m", "From the track to dry land. The default cut is there.")]


class LimitInputs(TypedDict, total=False):
    criterion: Annotated[Several, _limit("", "danish, wsf (Washington State Ferries), or both.", "NAME")]
    max_height: Annotated[Number, _limit("own.height_m", "Your own limit on the height of any wave.")]
    max_energy: Annotated[Number, _limit("own.energy_j_m", "Your own limit on the highest wave's energy.")]
    limit_distance: Annotated[Number, _limit("own.distance_m", "Where your limit holds. Default: at the shore.")]
    limit_period: Annotated[
        Number, _limit("own.reference_period_s", "Scale your limit on height by √(this / a wave's period).")
    ]
    limit_depth: Annotated[Number, _limit("own.shoaled_depth_m", "Shoal the waves to this depth for your limit.")]


def criteria_of(values: Values) -> list[WashCriterion]:
    names = [name.strip().lower() for listed in values.get("criterion", ()) for name in listed.split(",")]
    for name in names:
        if name not in _RULES:
            cure = f"Choose danish or wsf, or set your own with {named('max_height')}."
            raise InvalidInputError(f"{named('criterion')} is {name[:40]!r}. {cure}")
    criteria = [WashCriterion(rule=_RULES[name]) for name in dict.fromkeys(names)]
    if "max_height" not in values:
        refuse_any(values, ["limit_period"], f"scales your own limit on height. Give {named('max_height')} too")
    if among(values, ("max_height", "max_energy")):
        return [*criteria, fill(WashCriterion(), inputs_of(LimitInputs), values)]
    why = f"is for your own limit. Give {named('max_height')} or {named('max_energy')}"
    refuse_any(values, ("limit_distance", "limit_depth"), why)
    return criteria


def stated_distance(criteria: Sequence[WashCriterion]) -> float | None:
    """The farthest [m] that any of them names."""
    distances = [_WSF_DISTANCE if each.rule == _RULES["wsf"] else each.own.distance_m for each in criteria]
    return max(distances, default=0.0) or None
