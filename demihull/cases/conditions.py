"""What a prediction is asked for, apart from its hulls."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Annotated, Self, TypedDict

from demihull.arrangement import moved_apart
from demihull.cases.attitudes import read_attitudes
from demihull.cases.forms import Count, Number, Numbers, Text, TextOrFile
from demihull.cases.inputs import Input, Values, above_zero, among, fill, finite, inputs_of, one_of, unbounded
from demihull.cases.naming import labelling
from demihull.cases.speeds import parse_froude_numbers, parse_speeds
from demihull.hydro.water import STANDARD_SALINITY
from demihull.runtime.errors import InvalidInputError
from demihull.v1 import solver_pb2
from demihull.v1.common_pb2 import Placement
from demihull.v1.geometry_pb2 import ImportHullResponse
from demihull.wording import named

DEFAULT_FROUDE = "0.2:1.0:0.05"
FROUDE_TEXT = "Froude numbers on the waterline's length, as 0.3,0.5 or first:last:step."
salinity_of = one_of({"fresh": 0.0, "sea": STANDARD_SALINITY, "salt": STANDARD_SALINITY})

_ATTITUDES = ("free", "rest")
_speeds, _craft, _water, _method = (partial(Input, group) for group in ("Speeds", "Craft", "Water", "Method"))


def _attitudes(value: str | Path, label: str) -> list[solver_pb2.MeasuredAttitude] | None:
    if isinstance(value, str) and value.strip().lower() not in _ATTITUDES:
        raise InvalidInputError(f"{label} is {value[:40]!r}. Give free or rest here, or name a table in a case file.")
    return read_attitudes(value) if isinstance(value, Path) else None


def _apart(value: float, label: str) -> float:
    return above_zero(finite(value, label), label)


class SpeedInputs(TypedDict, total=False):
    froude: Annotated[
        Numbers,
        _speeds(
            "froude_numbers",
            f"{FROUDE_TEXT} Default {DEFAULT_FROUDE}.",
            "LIST",
            title="Froude numbers",
            parse=parse_froude_numbers,
        ),
    ]
    speed: Annotated[
        Numbers,
        _speeds(
            "speeds_m_s",
            "Through the water, in m/s or with a unit: 8,12 or 25kn or 10:30:2kn.",
            "LIST",
            title="Speeds",
            parse=parse_speeds,
        ),
    ]


class WaterInputs(TypedDict, total=False):
    water: Annotated[Text, _water("water.salinity_g_kg", "sea or fresh. Default: sea.", "KIND", parse=salinity_of)]
    temperature: Annotated[Number, _water("water.temperature_c", "Of the water. Default: 15.")]
    salinity: Annotated[Number, _water("water.salinity_g_kg", "Absolute salinity, in place of sea or fresh.")]
    density: Annotated[Number, _water("water.density_kg_m3", "Default: from temperature and salinity.")]
    viscosity: Annotated[
        Number,
        _water(
            "water.kinematic_viscosity_m2_s",
            "Kinematic. Default: from temperature and salinity.",
            title="Kinematic viscosity",
        ),
    ]


class RunningInputs(SpeedInputs, WaterInputs, total=False):
    """Those that hold for any method."""

    separation: Annotated[
        Number, _craft("", "Make a catamaran, with this between centrelines.", unit="m", parse=_apart)
    ]
    stagger: Annotated[Number, _craft("", "How far the port hull lies ahead of the other.", unit="m")]
    depth: Annotated[Number, _water("water.depth_m", "Of the water. Default: deep.", parse=unbounded)]
    width: Annotated[
        Number, _water("water.width_m", "Of a channel. Default: open water.", title="Channel width", parse=unbounded)
    ]
    sinkage: Annotated[Number, _craft("sinkage_m", "Hold this sinkage at the centre of gravity, positive down.")]
    trim: Annotated[Number, _craft("trim_deg", "Hold this trim, positive bow up.")]
    attitude: Annotated[
        TextOrFile,
        _craft("measured_attitudes", "free (default), rest, or a table of sinkage and trim.", "HOW", parse=_attitudes),
    ]
    lcg: Annotated[
        Number,
        _craft("lcg_m", "Centre of gravity, forward of mid-waterline. Default: the LCB.", title="Centre of gravity, x"),
    ]
    tow_height: Annotated[
        Number,
        _craft(
            "tow_height_m",
            "Tow or thrust line above the keel. Default: draught/3.",
            title="Tow or thrust line above the keel",
        ),
    ]
    thrust_angle: Annotated[Number, _craft("thrust_angle_deg", "Upward slope of the shafts. Default: a level tow.")]
    transom: Annotated[
        Text, _method("transom_model", "hollow (default), open, source or appendage.", "MODEL", title="Transom model")
    ]
    friction_line: Annotated[Text, _method("friction_line", "ittc57 (default), schoenherr, hughes or grigson.")]
    stations: Annotated[
        Count, _method("station_count", "Of the solver's grid.", title="Stations of the grid", parse=above_zero)
    ]
    waterlines: Annotated[
        Count, _method("waterline_count", "Of the solver's grid.", title="Waterlines of the grid", parse=above_zero)
    ]


class ConditionInputs(RunningInputs, total=False):
    method: Annotated[Text, _method("method", "free-running (default), or linear: plain theory.")]
    form_factor: Annotated[Number, _method("form_factor", "Multiplies the friction.", "1+K", title="Form factor 1 + k")]


CONDITIONS, WATER = inputs_of(ConditionInputs), inputs_of(WaterInputs)

_EITHER_OR = {
    ("froude", "speed"): "the speeds",
    ("water", "salinity"): "the salinity",
    ("attitude", "sinkage"): "the sinkage",
    ("attitude", "trim"): "the trim",
}
# What a condition given later makes void among those given before.
_REPLACES = {
    "froude": ("speed",),
    "speed": ("froude",),
    "attitude": ("sinkage", "trim"),
    "sinkage": ("attitude",),
    "trim": ("attitude",),
    "water": ("salinity", "density", "viscosity"),
    "salinity": ("water", "density", "viscosity"),
}


def attitude_or_path(text: str, path_of: Callable[[str], str | Path] = Path) -> str | Path:
    """The `attitude` condition. Only a Path is ever opened, so text from a table's cell names no file."""
    return text if text.strip().lower() in _ATTITUDES else Path(path_of(text))


@dataclass(frozen=True)
class Conditions:
    """Values under the names of CONDITIONS, and for each the label by which a message points to it."""

    values: Values = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def given(cls, values: Values, label: Callable[[str], str] = named) -> Self:
        """Those of the `values` that are conditions."""
        values = among(values, CONDITIONS)
        for (one, other), what in _EITHER_OR.items():
            if one in values and other in values:
                raise InvalidInputError(f"{label(one)} and {label(other)} each set {what}. Give one of them.")
        return cls(values, {name: label(name) for name in values})

    @classmethod
    def of_hull_file(cls, loaded: ImportHullResponse, file_name: str) -> Self:
        """Those of a file that is a whole case, as Michlet's is."""
        water = {f"water.{descriptor.name}": value for descriptor, value in loaded.water.ListFields()}
        values = {name: water.get(each.field) for name, each in CONDITIONS.items() if each.kind is float}
        speeds = ",".join(map(repr, loaded.speeds_m_s)) or None
        return cls.given({**values, "speed": speeds}, lambda name: f"{file_name}: the {name}")

    def overridden_by(self, later: Self) -> Self:
        void = {name for given in later.values for name in _REPLACES.get(given, ())}
        kept = {name: value for name, value in self.values.items() if name not in void}
        if "temperature" in later.values and "viscosity" in kept and "viscosity" not in later.values:
            raise InvalidInputError(
                f"{self.labels['viscosity']} is fixed, so {later.labels['temperature']} would not change it. "
                "Say as well whether the water is fresh or sea."
            )
        return type(self)({**kept, **later.values}, {**self.labels, **later.labels})

    def request(self) -> solver_pb2.PredictRequest:
        """With no placements yet."""
        request = fill(solver_pb2.PredictRequest(), CONDITIONS, self.values, self.labels.__getitem__)
        if (attitude := str(self.values.get("attitude")).strip().lower()) == "rest" and not request.measured_attitudes:
            request.sinkage_m = request.trim_deg = 0.0
        if request.method == solver_pb2.METHOD_LINEAR and attitude == "free":
            raise InvalidInputError(
                f"{self.labels['attitude']} is free, and the linear method's is fixed. Leave one out."
            )
        if not request.speeds_m_s and not request.froude_numbers:
            request.froude_numbers.extend(parse_froude_numbers(DEFAULT_FROUDE, "The default"))
        return request

    def arrange(self, placements: Sequence[Placement]) -> list[Placement]:
        """Makes a catamaran of one hull, or moves a pair about its middle, if a separation or stagger is given."""
        separation, stagger = self.values.get("separation"), self.values.get("stagger")
        if separation is None and stagger is None:
            return list(placements)
        label = self.labels["stagger" if separation is None else "separation"]
        if len(placements) > 2:
            raise InvalidInputError(f"{label} is for one hull or a pair, not {len(placements)}. Place each in a case.")
        if len(placements) == 1 and separation is None:
            raise InvalidInputError(f"{label} needs two hulls. Give a separation as well.")
        return moved_apart(placements, separation, stagger)

    def labelling(self) -> AbstractContextManager[None]:
        """A service's refusal of one of them then says where it was given."""
        return labelling({name: self.labels[name] for name in self.values}, CONDITIONS)

    def described(self) -> list[tuple[str, str]]:
        """Titles and values, for a report."""
        return [
            (each.title, f"{value:g} {each.unit}".strip() if each.kind is float else _shown(value))
            for name, each in CONDITIONS.items()
            if (value := self.values.get(name)) is not None
        ]


def _shown(value: object) -> str:
    return (value.name if isinstance(value, Path) else str(value))[:200]
