"""Turns a case into a request, by importing its hulls and placing them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from demihull.cases.case_file import Case, read_case
from demihull.cases.conditions import ConditionInputs, Conditions, attitude_or_path
from demihull.cases.hulls import FLOTATION, IMPORT, HeldHull, ImportInputs, Source, import_options
from demihull.cases.inputs import Values, among
from demihull.cases.speeds import note_mixed_units
from demihull.hydro.water import STANDARD_SALINITY, STANDARD_TEMPERATURE, water_properties
from demihull.notices import note
from demihull.runtime.errors import InvalidInputError
from demihull.v1.common_pb2 import Placement, Water
from demihull.v1.geometry_pb2 import Hull, ImportOptions
from demihull.v1.solver_pb2 import PredictRequest
from demihull.wording import named

LoadHull = Callable[[Source, ImportOptions], HeldHull]


class CraftInputs(ConditionInputs, ImportInputs, total=False):
    """The craft and its water, for `predict` and every function that takes its inputs."""


@dataclass(frozen=True)
class LoadedCase:
    case: Case
    request: PredictRequest
    conditions: Conditions
    """With any that the hull's own file gave."""
    held: tuple[HeldHull, ...]

    @property
    def hulls(self) -> list[Hull]:
        """Each different one, once."""
        return list({hull.name: hull for each in self.held for hull in each.loaded.hulls}.values())

    def note_displacement(self, whole: float) -> None:
        """`whole` [kg] is the craft's."""
        is_doubled = len(self.request.placements) > sum(len(each.loaded.placements) for each in self.held)
        if is_doubled and "displacement" in self.case.hulls[0].options:
            text = f"the displacement is that of each hull, so the catamaran displaces {whole:,.6g} kg."
            note("DISPLACEMENT_OF_EACH_HULL", text)


def given_case(source: Any, values: Values) -> Case:
    """A file's name or a tuple of CaseHull, with the CraftInputs given beside them."""
    if "attitude" in values:
        values = {**values, "attitude": attitude_or_path(values["attitude"])}
    case = read_case(source) if isinstance(source, str) else Case("", source)
    case = overridden(case, Conditions.given(values), values)
    # What can be refused without the services is refused before they start.
    case.conditions.request()
    note_mixed_units(case.conditions.values.get("speed", ""))
    return case


def overridden(case: Case, conditions: Conditions, values: Values) -> Case:
    """The case with these conditions, and the ImportInputs among the `values`, which count for more than its own."""
    hulls = case.hulls
    if given := among(values, IMPORT):
        if len(hulls) > 1:
            raise InvalidInputError(
                f"{named(next(iter(given)))} is for one hull, and the case has {len(hulls)}. Give each its own."
            )
        void = FLOTATION if among(given, FLOTATION) else ()
        kept = {name: value for name, value in hulls[0].options.items() if name not in void}
        hulls = (replace(hulls[0], options=kept | given),)
    return replace(case, hulls=hulls, conditions=case.conditions.overridden_by(conditions))


def assemble(case: Case, load: LoadHull) -> LoadedCase:
    conditions = case.conditions
    request = conditions.request()
    held, placements = [], []
    for entry in case.hulls:
        density = _density(request.water) if "displacement" in entry.options else None
        held.append(load(entry.source, import_options({**entry.options, "density": density})))
        loaded = held[-1].loaded
        labels = {hull.name: hull.alias or hull.display_name for hull in loaded.hulls}
        placements += [
            Placement(
                hull=place.hull,
                label=labels[place.hull],
                x_m=place.x_m + entry.x,
                y_m=place.y_m + entry.y,
                sinkage_m=place.sinkage_m + entry.sinkage,
                trim_deg=place.trim_deg + entry.trim,
            )
            for place in loaded.placements
        ]
        if len(case.hulls) == 1 and (loaded.speeds_m_s or loaded.HasField("water")):
            conditions = Conditions.of_hull_file(loaded, Path(str(entry.source)).name).overridden_by(conditions)
            request = conditions.request()
    request.placements.extend(conditions.arrange(placements))
    return LoadedCase(case, request, conditions, tuple(held))


def _density(water: Water) -> float:
    if water.HasField("density_kg_m3"):
        return water.density_kg_m3
    temperature = water.temperature_c if water.HasField("temperature_c") else STANDARD_TEMPERATURE
    salinity = water.salinity_g_kg if water.HasField("salinity_g_kg") else STANDARD_SALINITY
    return water_properties(temperature, salinity).density
