"""The options that describe a design by its particulars, and the DesignBrief that they make."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from demihull.files import read_input
from demihull.runtime.errors import InvalidInputError
from demihull.v1.powering_pb2 import PoweringOptions
from demihull.v1.series_pb2 import DesignBrief, Particulars, TableFile
from demihull.v1.solver_pb2 import PredictRequest
from demihull_cli.conditions import Conditions
from demihull_cli.output import storable, tell
from demihull_cli.powering.flags import Flag, given
from demihull_cli.speeds import mixes_units, parse_froude_numbers

MOST_TABLE_BYTES = 2_000_000
WATER = ("water", "temperature", "salinity", "density", "viscosity")

DESIGN = {
    "length": Flag("length_m", "Design", "M", "Of the waterline."),
    "beam": Flag("beam_m", "Design", "M", "Of one hull's waterline."),
    "draught": Flag("draught_m", "Design", "M", "Depth of the keel."),
    "displacement": Flag("displacement_kg", "Design", "KG", "Of the whole craft."),
    "separation": Flag("separation_m", "Design", "M", "Between a catamaran's centrelines. Default: a monohull."),
    "length_beam": Flag("length_beam_ratio", "Design", "L/B", "Of one hull."),
    "beam_draught": Flag("beam_draught_ratio", "Design", "B/T", "Of one hull."),
    "slenderness": Flag("slenderness", "Design", "NUMBER", "Length over the cube root of one hull's volume."),
    "separation_ratio": Flag("separation_ratio", "Design", "S/L", "Separation over length."),
    "block": Flag("block_coefficient", "Design", "NUMBER", "Block coefficient."),
    "prismatic": Flag("prismatic_coefficient", "Design", "NUMBER", "Prismatic coefficient."),
    "midship": Flag("midship_coefficient", "Design", "NUMBER", "Midship coefficient."),
    "waterplane": Flag("waterplane_coefficient", "Design", "NUMBER", "Waterplane coefficient."),
    "lcb_percent": Flag("lcb_percent", "Design", "NUMBER", "LCB forward of midships, in per cent of the length."),
    "transom_area": Flag("transom_area_m2", "Design", "M²", "Under water. Default 0."),
    "wetted_area": Flag("wetted_area_m2", "Design", "M²", "Of the whole craft. Default: the method's own."),
    "bulb_area": Flag("bulb_area_m2", "Design", "M²", "The bulb's section at the fore perpendicular."),
    "bulb_height": Flag("bulb_height_m", "Design", "M", "Of that section's centre above the keel."),
    "stern_shape": Flag("stern_shape", "Design", "NUMBER", "Holtrop's: -10 for V sections, 0 (default), 10 for U."),
    "entrance_angle": Flag("half_entrance_angle_deg", "Design", "DEG", "Half angle. Default: Holtrop's estimate."),
    "deadrise": Flag("deadrise_deg", "Design", "DEG", "At midships, of a hard-chine hull."),
    "wedge": Flag("wedge_deg", "Design", "DEG", "Of the transom wedge. Default 8."),
}
INSEL = {
    "demihull_form_factor": Flag("form_factor", "Insel's method", "1+K", "Of one hull alone. Default: the series'."),
    "viscous_interference": Flag("viscous_interference_factor", "Insel's method", "β", "Default: the series'."),
    "hump_shift": Flag("hump_shift", "Insel's method", "FN", "Of τ from theory, up to 0.05. Default 0.03."),
    "demihull_test": Flag("demihull_test", "Insel's method", "FILE", "Tank results of one hull alone.", Path),
}
OF_THE_BRIEF = {
    "speed": Flag("speeds_m_s", "Speeds", "LIST", "In m/s, or as 25kn or 10:30:2kn. Default: the whole range.", str),
    "froude": Flag("froude_numbers", "Speeds", "LIST", "On the length, as 0.3,0.5 or first:last:step.", str),
    "volumetric_froude": Flag("volumetric_froude_numbers", "Speeds", "LIST", "On one hull's volume.", str),
    "form_factor": Flag("form_factor", "Series", "1+βK", "To scale to the ship with. Default: the series'."),
    "models": Flag("more_models", "Series", "FILE", "A table of more models' results.", Path),
    "regressions": Flag("regressions", "Series", "FILE", "A table of the VWS series' regressions.", Path),
}


def brief_of_particulars(flags: Mapping[str, Any], powering: PoweringOptions) -> DesignBrief:
    conditions = Conditions.given({name: flags.get(name) for name in ("speed", "froude", *WATER)})
    if mixes_units(flags.get("speed") or ""):
        tell("note: speeds with no unit of their own are in m/s.")
    brief = brief_of(flags, conditions, conditions.request(), powering)
    if text := flags.get("volumetric_froude"):
        if brief.speeds_m_s or brief.froude_numbers:
            raise InvalidInputError("--volumetric-froude sets the speeds too. Give one kind of speed.")
        brief.volumetric_froude_numbers.extend(parse_froude_numbers(text, "--volumetric-froude"))
    if flags.get("form_factor") is not None:
        brief.form_factor = flags["form_factor"]
    return brief


def brief_of(
    flags: Mapping[str, Any], conditions: Conditions, request: PredictRequest, powering: PoweringOptions
) -> DesignBrief:
    """With the hulls, the water and any speeds of `request`, which was made from `conditions`."""
    brief = DesignBrief(design=design_of(flags), placements=request.placements, water=request.water, powering=powering)
    if conditions.values.keys() & {"speed", "froude"}:
        brief.speeds_m_s.extend(request.speeds_m_s)
        brief.froude_numbers.extend(request.froude_numbers)
    for owner, table, names in ((brief.insel, INSEL, INSEL), (brief, OF_THE_BRIEF, ("models", "regressions"))):
        for name, value in given(flags, names).items():
            if isinstance(value, Path):
                getattr(owner, table[name].field).CopyFrom(table_file(value))
            else:
                setattr(owner, table[name].field, value)
    return brief


def design_of(flags: Mapping[str, Any]) -> Particulars:
    return Particulars(**{DESIGN[name].field: value for name, value in given(flags, DESIGN).items()})


def files_in(flags: Mapping[str, Any]) -> list[Path]:
    return [value for value in flags.values() if isinstance(value, Path)]


def table_file(path: Path) -> TableFile:
    content = read_input(path, MOST_TABLE_BYTES, if_too_large="Keep only the table.")
    return TableFile(file_name=storable(str(path))[-1000:], content=content)
