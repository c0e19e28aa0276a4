"""The designs that an OptimiseRequest allows, each as the inputs of a case."""

import math
from collections.abc import Sequence

from demihull.arrangement import moved_apart
from demihull.hydro.constants import GRAVITY
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.validation import validate
from demihull.v1.batch_pb2 import CaseInputs, OptimiseRequest
from demihull.v1.design_pb2 import HullVariation
from demihull.wording import named
from demihull_solver.rpc.batches.cases import CheckedCase
from demihull_solver.rpc.hull_source import HullSource

_EVALUATIONS_A_VARIABLE = 150
_ARRANGEMENT = ("separation_m", "stagger_m")
_SHAPE = tuple(HullVariation.DESCRIPTOR.fields_by_name)
_SIZES = {"length_m", "length_beam_ratio", "beam_draught_ratio"}


def evaluation_limit(request: OptimiseRequest) -> int:
    return request.evaluation_limit or _EVALUATIONS_A_VARIABLE * len(request.variables)


class DesignSpace:
    """Making one checks the request, and replaces its aliases by names and its Froude numbers by speeds."""

    def __init__(self, request: OptimiseRequest, source: HullSource) -> None:
        self._request, self._source = request, source
        self._names = [variable.name for variable in request.variables]
        self._refuse_variables()
        asked = request.start.request
        self.start = CheckedCase(request.start, source)
        if asked.froude_numbers:
            # A longer hull must not win, or lose, by running at another speed.
            unit_speed = math.sqrt(GRAVITY * max(hull.length for hull in self.start.hulls.values()))
            asked.speeds_m_s.extend(froude * unit_speed for froude in asked.froude_numbers)
            asked.ClearField("froude_numbers")

    def start_values(self) -> list[float]:
        start = self._request.start
        places = sorted(start.request.placements, key=lambda place: -place.y_m)
        values = {"separation_m": places[0].y_m - places[-1].y_m, "stagger_m": places[0].x_m - places[-1].x_m}
        if set(self._names) & set(_SHAPE):
            parent = self._source.name_of(places[0])
            hull = self._source.design.get_variant_grid(parent, start.variation).hull.hydrostatics
            values |= {
                "length_m": hull.length_m,
                "length_beam_ratio": hull.length_m / hull.beam_m,
                "beam_draught_ratio": hull.beam_m / hull.keel_draught_m,
                "prismatic_coefficient": hull.prismatic_coefficient,
                "lcb_percent": 100 * hull.lcb_m / hull.length_m,
                "bulb_height_m": start.variation.bulb_breadth_m,
            }
            values |= {field.name: value for field, value in start.variation.ListFields()}
        return [values.get(name, 0.0) for name in self._names]

    def inputs_at(self, values: Sequence[float]) -> CaseInputs:
        given = dict(zip(self._names, values, strict=True))
        inputs = CaseInputs.FromString(self._request.start.SerializeToString())
        for name in given.keys() & set(_SHAPE):
            setattr(inputs.variation, name, given[name])
        if given.keys() & set(_ARRANGEMENT):
            pair = moved_apart(inputs.request.placements, given.get("separation_m"), given.get("stagger_m"))
            inputs.request.ClearField("placements")
            inputs.request.placements.extend(pair)
        return inputs

    def case_at(self, values: Sequence[float]) -> CheckedCase:
        """Raises InvalidInputError for a design that cannot be made, does not fit its water, or breaks a limit."""
        inputs = self.inputs_at(values)
        case = CheckedCase(inputs, self._source)
        placed = [(place.y_m, case.hulls[place.hull]) for place in inputs.request.placements]
        sides = [y + side * hull.beam / 2 for y, hull in placed for side in (-1, 1)]
        for what, size, limit in (
            ("overall beam", max(sides) - min(sides), self._request.max_overall_beam_m),
            ("draught", max(hull.draught for _, hull in placed), self._request.max_draught_m),
            ("length", max(hull.length for _, hull in placed), self._request.max_length_m),
        ):
            if limit and size > limit * (1 + 1e-9):
                raise InvalidInputError(f"The {what} is {size:.5g} m, over the limit of {limit:g} m.")
        return case

    def refuse_if_hopeless(self) -> None:
        """Finds now what would else rule out every design, one by one, in the night."""
        variation = self.inputs_at([variable.upper for variable in self._request.variables]).variation
        given = {field.name for field, _ in variation.ListFields()}
        if given >= _SIZES:
            raise _refusal("The length, L/B and B/T together settle the displacement, which must stay. Leave one out.")
        if any(name.startswith("bulb") for name in given) and not given >= {"bulb_length_m", "bulb_breadth_m"}:
            raise _refusal("A bulb needs both a length and a breadth. Give each a value or bounds.")
        if given and len(self.start.hulls) > 1:
            raise _refusal("The craft has different hulls, so only their separation and stagger can be optimised.")

    def _refuse_variables(self) -> None:
        for index, variable in enumerate(self._request.variables):
            name, field = variable.name, f"variables[{index}]"
            if name not in (*_ARRANGEMENT, *_SHAPE):
                choices = ", ".join(map(named, _ARRANGEMENT + _SHAPE))
                raise _refusal(f"{name!r} cannot be optimised. Choose from {choices}.", field)
            if name in self._names[:index]:
                raise _refusal(f"{named(name)} has bounds twice. Keep one pair.", field)
            if not variable.lower < variable.upper:
                raise _refusal(
                    f"{named(name)} runs from {variable.lower:g} to {variable.upper:g}. "
                    "Give a low bound, then a higher.",
                    field,
                )
            if name == "separation_m" and variable.lower <= 0:
                raise _refusal(f"{named(name)} has a lower bound of {variable.lower:g}. Give one above 0.", field)
            if name in _ARRANGEMENT and (count := len(self._request.start.request.placements)) != 2:
                raise _refusal(
                    f"{named(name)} is for a pair of hulls, and the start has {count}. Give it a separation.", field
                )
            for bound in (variable.lower, variable.upper) if name in _SHAPE else ():
                validate(HullVariation(**{name: bound}))


def _refusal(message: str, field: str = "variables") -> InvalidInputError:
    return InvalidInputError(message, reason="VARIABLES_INVALID", field=field)
