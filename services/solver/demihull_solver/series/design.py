"""A design's particulars, and what follows from those that are known."""

import math
from dataclasses import dataclass, replace
from typing import Any

from demihull.runtime.errors import InvalidInputError
from demihull.wording import named

# Each product of powers is 1.
_RELATIONS: tuple[dict[str, float], ...] = (
    {"length_beam_ratio": 1, "beam_m": 1, "length_m": -1},
    {"beam_draught_ratio": 1, "draught_m": 1, "beam_m": -1},
    {"separation_ratio": 1, "length_m": 1, "separation_m": -1},
    {"slenderness": 3, "hull_volume": 1, "length_m": -3},
    {"block_coefficient": 1, "length_m": 1, "beam_m": 1, "draught_m": 1, "hull_volume": -1},
    {"prismatic_coefficient": 1, "midship_coefficient": 1, "block_coefficient": -1},
)
# These follow from those. They settle two unknowns that no one of those does, and check nothing.
_COMBINED: tuple[dict[str, float], ...] = (
    {"block_coefficient": 1, "slenderness": 3, "length_beam_ratio": -2, "beam_draught_ratio": -1},
    {"block_coefficient": 1, "length_beam_ratio": 1, "beam_m": 2, "draught_m": 1, "hull_volume": -1},
    {"block_coefficient": 1, "slenderness": 3, "beam_m": 1, "draught_m": 1, "length_m": -2},
)
# Published particulars are rounded, and disagree by this much.
_AGREEMENT = 0.02
_FIELDS = {"hull_volume": "displacement_kg"}


@dataclass(frozen=True)
class Design:
    """The fields of demihull.v1.Particulars, with one hull's volume [m³] for the displacement. None is unknown."""

    hull_count: int = 1
    length_m: float | None = None
    beam_m: float | None = None
    draught_m: float | None = None
    hull_volume: float | None = None
    separation_m: float | None = None
    length_beam_ratio: float | None = None
    beam_draught_ratio: float | None = None
    slenderness: float | None = None
    separation_ratio: float | None = None
    block_coefficient: float | None = None
    prismatic_coefficient: float | None = None
    midship_coefficient: float | None = None
    waterplane_coefficient: float | None = None
    lcb_percent: float | None = None
    wetted_area_m2: float | None = None
    transom_area_m2: float | None = None
    bulb_area_m2: float | None = None
    bulb_height_m: float | None = None
    stern_shape: float | None = None
    half_entrance_angle_deg: float | None = None
    deadrise_deg: float | None = None
    wedge_deg: float | None = None
    area_of_lines: float | None = None
    """The whole craft's wetted area [m²], as measured on its lines."""

    def need(self, method: str, *names: str) -> tuple[float, ...]:
        """These particulars, or a refusal that names all that are unknown."""
        if missing := [_field(name) for name in names if getattr(self, name) is None]:
            raise InvalidInputError(
                f"{method} needs {listed(list(map(named, missing)))}. Give {'it' if len(missing) == 1 else 'them'}, "
                f"or particulars from which {'it follows' if len(missing) == 1 else 'they follow'}.",
                reason="PARTICULAR_MISSING",
                field=missing[0],
            )
        return tuple(getattr(self, name) for name in names)


def completed(design: Design) -> Design:
    """With every particular that follows from the others."""
    known = {name: value for name, value in vars(design).items() if value is not None}
    while any(_solved(relation, known) for relation in _RELATIONS + _COMBINED):
        pass
    for relation in _RELATIONS:
        if relation.keys() <= known.keys() and abs(math.log(product := _product(relation, known))) > _AGREEMENT:
            name, power = next(iter(relation.items()))
            others = listed([named(_field(other)) for other in relation if other != name])
            raise InvalidInputError(
                f"{named(_field(name))} is {known[name]:.4g}, but {others} make it "
                f"{known[name] * product ** (-1 / power):.4g}. Leave one of them out.",
                reason="PARTICULARS_DISAGREE",
                field=_field(name),
            )
    if known.get("block_coefficient", 0) > 1 + _AGREEMENT:
        raise InvalidInputError(
            f"{named('design.displacement_kg')} needs a block coefficient of {known['block_coefficient']:.3g}, which "
            "is over 1. Check it, and the length, beam and draught.",
            reason="PARTICULARS_DISAGREE",
            field="design.displacement_kg",
        )
    if known.get("separation_m", math.inf) <= known.get("beam_m", 0):
        raise InvalidInputError(
            f"{named('design.separation_m')} is {known['separation_m']:.4g} m, and the hulls are "
            f"{known['beam_m']:.4g} m wide, so they overlap. Give the distance between their centrelines, in metres.",
            reason="HULLS_OVERLAP",
            field="design.separation_m",
        )
    return replace(design, **known)


def listed(names: list[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _solved(relation: dict[str, float], known: dict[str, Any]) -> bool:
    """Adds the relation's unknown, if it has just one."""
    unknown = [name for name in relation if name not in known]
    if len(unknown) == 1:
        known[unknown[0]] = _product(relation, known) ** (-1 / relation[unknown[0]])
    return len(unknown) == 1


def _product(relation: dict[str, float], known: dict[str, Any]) -> float:
    return float(math.prod(known[name] ** power for name, power in relation.items() if name in known))


def _field(name: str) -> str:
    return f"design.{_FIELDS.get(name, name)}"
