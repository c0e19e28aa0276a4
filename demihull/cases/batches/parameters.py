"""What a column of a table or a key of a study can set, and the case that a set of such values makes."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, TypedDict

from demihull.cases.case_file import Case
from demihull.cases.conditions import CONDITIONS, Conditions
from demihull.cases.craft import assemble, overridden
from demihull.cases.forms import Number, Numbers, Text
from demihull.cases.hulls import IMPORT, HeldHull, Source, load_hull
from demihull.cases.inputs import Input, Values, above_zero, among, fill, inputs_of
from demihull.cases.naming import as_keys
from demihull.cases.powering import POWERING, powering_options
from demihull.runtime.errors import DemihullError, InvalidInputError, NotFoundError
from demihull.sessions import Session
from demihull.v1.batch_pb2 import CaseInputs, Objective
from demihull.v1.design_pb2 import HullVariation
from demihull.v1.geometry_pb2 import ImportOptions
from demihull.wording import quoted

_varied, _ranked = partial(Input, "Variant"), partial(Input, "Objective")


def _weights(text: str, label: str) -> list[float]:
    weights = []
    for item in text.split(","):
        try:
            weights.append(float(item.strip().removesuffix("%")))
        except ValueError:
            weights.append(math.nan)
        if not 0 <= weights[-1] < math.inf:
            raise InvalidInputError(f"{label} has {item.strip()[:40]!r}. Give a number of 0 or more for each speed.")
    return weights


class BatchInputs(TypedDict, total=False):
    length: Annotated[Number, _varied("variation.length_m", "Of the waterline.")]
    length_beam: Annotated[Number, _varied("variation.length_beam_ratio", "Of one hull.", title="L/B")]
    beam_draught: Annotated[Number, _varied("variation.beam_draught_ratio", "Of one hull.", title="B/T")]
    prismatic: Annotated[Number, _varied("variation.prismatic_coefficient", "C_P.", title="Prismatic coefficient")]
    lcb_percent: Annotated[Number, _varied("variation.lcb_percent", "Forward of midships.", title="LCB")]
    bulb_length: Annotated[Number, _varied("variation.bulb_length_m", "From the waterline's fore end to the tip.")]
    bulb_breadth: Annotated[Number, _varied("variation.bulb_breadth_m", "Of the bulb's section.")]
    bulb_height: Annotated[Number, _varied("variation.bulb_height_m", "Of the bulb's section.")]
    separation_ratio: Annotated[Number, Input("Craft", "", "Separation over length.", title="S/L", parse=above_zero)]
    objective: Annotated[Text, _ranked("objective.quantity", "What the cases are ranked by.")]
    wash_distance: Annotated[
        Number, _ranked("objective.wash_distance_m", "From the track.", title="Distance of the wash")
    ]
    weights: Annotated[Numbers, _ranked("objective.weights", "One for each speed.", parse=_weights)]


_OWN = inputs_of(BatchInputs)
PARAMETERS = CONDITIONS | IMPORT | POWERING | _OWN
KINDS = {name: each.kind for name, each in PARAMETERS.items()}
VARIATIONS = {name: each.field.partition(".")[2] for name, each in _OWN.items() if each.group == "Variant"}
"""The field of HullVariation that each sets."""
LISTS = ("froude", "speed", "weights")
"""These hold several numbers, and so do not set a case apart in the results."""
BAD_INPUT = (InvalidInputError, NotFoundError)


def title_and_unit(name: str) -> tuple[str, str]:
    """Text has any unit in it."""
    if (each := PARAMETERS.get(name)) is None:
        return name.replace("_", " ").capitalize(), ""
    return each.title, each.unit if each.kind is float else ""


def with_keys(template: str) -> str:
    """A message, with the names of columns and keys in place of fields."""
    return as_keys(template, PARAMETERS)


@dataclass(frozen=True)
class Entry:
    """One case as the user wrote it. `values` are under the names of PARAMETERS, and count for more than `base`."""

    place: str
    """Such as "row 7"."""
    base: Case
    values: Values = field(default_factory=dict)
    label: str = ""
    shown: Mapping[str, float | str] = field(default_factory=dict)
    """What sets it apart, for the results."""


class CaseMaker:
    """Imports each hull once, however many entries name it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._known: dict[object, Any] = {}

    def inputs(self, entry: Entry) -> CaseInputs:
        """Raises one of BAD_INPUT."""
        values, conditions = entry.values, among(entry.values, CONDITIONS)
        inputs = fill(CaseInputs(variation=HullVariation(), objective=Objective()), _OWN, values, quoted)
        if "separation_ratio" in values:
            if "separation" in values:
                both = f"{quoted('separation')} and {quoted('separation_ratio')}"
                raise InvalidInputError(f"{both} each set the separation. Give one of them.")
            conditions["separation"] = values["separation_ratio"] * self._length(entry, inputs.variation)
        inputs.request.CopyFrom(assemble(_case(entry, conditions), self._load).request)
        if entry.base.powering or among(values, POWERING):
            inputs.powering.CopyFrom(powering_options(values, entry.base.powering, entry.base.title))
        return inputs

    def _length(self, entry: Entry, variation: HullVariation) -> float:
        conditions = {name: value for name, value in entry.values.items() if name in CONDITIONS and name != "stagger"}
        hulls = assemble(_case(entry, conditions), self._load).hulls
        if variation.length_m or not variation.ListFields():
            return variation.length_m or max(hull.hydrostatics.length_m for hull in hulls)
        design = self._session.client("geometry").design
        length: float = self._once(
            (hulls[0].name, variation.SerializeToString()),
            lambda: design.get_variant_grid(hulls[0].name, variation).hull.hydrostatics.length_m,
        )
        return length

    def _load(self, source: Source, options: ImportOptions) -> HeldHull:
        key = "import", source, options.SerializeToString()
        held: HeldHull = self._once(key, lambda: load_hull(self._session, source, options))
        return held

    def _once(self, key: object, find: Callable[[], object]) -> Any:
        if key not in self._known:
            try:
                self._known[key] = find()
            except BAD_INPUT as error:
                self._known[key] = error
        if isinstance(found := self._known[key], DemihullError):
            raise found.with_traceback(None)
        return found


def _case(entry: Entry, conditions: Values) -> Case:
    return overridden(entry.base, Conditions.given(conditions, quoted), entry.values)
