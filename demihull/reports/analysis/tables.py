"""Lays a result's fields out as labelled facts and tables, for the terminal and for reports."""

from collections.abc import Sequence
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from demihull.cases.inputs import enum_words
from demihull.reports.documents import Document, as_document
from demihull.reports.rounding import decimals_for
from demihull.reports.text import Block, Column, Listing, Table
from demihull.v1.analysis_pb2 import Result

_LONG_TABLES = ("WaveCutAnalysis.modes", "WakeAnalysis.points", "ResistanceAnalysis.budget")
"""Printed only when they are asked for."""

# The end of a field's name, its unit as shown, and the factor to that unit. The first that fits counts.
_UNITS = (
    ("_coefficient", "× 1000", 1e3),
    ("_rad_s", "rad/s", 1.0),
    ("_rad_m", "rad/m", 1.0),
    ("_m_s", "m/s", 1.0),
    ("_n_m", "N m", 1.0),
    ("_j_m", "J/m", 1.0),
    ("_percent", "%", 1.0),
    ("_deg", "°", 1.0),
    ("_hz", "Hz", 1.0),
    ("_w", "W", 1.0),
    ("_n", "N", 1.0),
    ("_s", "s", 1.0),
    ("_m", "m", 1.0),
)
_IN_MILLIMETRES = ("sinkage", "residual", "height", "crest", "trough", "amplitude")
_LABELS = {
    "froude": "Fn",
    "total_coefficient": "C_T",
    "friction_coefficient": "C_F",
    "residuary_coefficient": "C_R",
    "standard_total_coefficient": "C_T at 15 °C",
    "standard_resistance_n": "At 15 °C",
    "wave_coefficient": "C_W",
    "wave_pattern_coefficient": "C_WP",
    "wave_pattern_resistance_n": "Wave-pattern resistance",
    "mean_square_resistance_n": "By the mean square",
    "inferred_n": "Inferred, not seen",
    "betz_resistance_n": "By Betz",
    "added_resistance_coefficient": "Added resistance over ρgζ²B²/L",
    "wavelength_ratio": "Wavelength over length",
    "wave_efficiency_percent": "K_BB on C_W",
    "residuary_efficiency_percent": "K_BB on C_R",
    "tau": "τ",
    "beta": "β",
    "sigma": "σ",
    "omega": "Ω",
    "mu": "μ",
    "y_m": "y",
    "z_m": "z",
}
# These follow from other columns or from the plots, and would make a table too wide.
_LEFT_OUT = {
    "MeasuredPoint.wave_pattern_resistance_n",
    *(f"SeakeepingAnalysis.{name}" for name in ("wavelength_m", "wave_period_s", "wave_frequency_rad_s")),
    *(f"SeakeepingAnalysis.{name}" for name in ("nondimensional_encounter_frequency", "pitch_response_on_length")),
    *(f"SeakeepingAnalysis.{name}" for name in ("froude", "window_start_s", "window_end_s")),
}
_TITLES = {
    "wave_cut": "Wave cuts",
    "resistance": "Resistance test",
    "wake": "Wake survey",
    "catamaran": "Catamaran waves",
}


def kind_of(result: Result) -> str:
    return str(result.WhichOneof("outcome"))


def outcome_of(result: Result) -> Any:
    return getattr(result, kind_of(result))


def has_own_file(result: Result) -> bool:
    """Whether its first record is the file that was analysed, and not one behind an earlier result."""
    return not result.sources or kind_of(result) == "seakeeping"


def subject_of(result: Result) -> str:
    """Its file and its variant, or for one made from others only the variant."""
    own_file = result.records[0].file_name if has_own_file(result) else ""
    return ", ".join(filter(None, [own_file, result.condition.variant])) or result.campaign


def heading_of(result: Result) -> str:
    kind = _TITLES.get(kind_of(result), kind_of(result).capitalize())
    return f"{kind}: {subject_of(result)}{' (simulated)' * result.simulated}"


def table_names(message: Any) -> list[str]:
    return [f.name for f in message.DESCRIPTOR.fields if f.is_repeated and f.message_type and f.name != "warnings"]


def document_of(result: Result) -> Document:
    """The outcome's fields, and beside them the result's own. The traces are for reports."""
    document, kind = as_document(result), kind_of(result)
    del document["traces"]
    return {**document.pop(kind), "kind": kind, "settings": document.pop(f"{kind}_settings"), **document}


def long_tables(message: Any) -> list[str]:
    return [name for name in table_names(message) if f"{message.DESCRIPTOR.name}.{name}" in _LONG_TABLES]


def blocks_of(message: Any, table: str | None = None) -> list[Block]:
    """Its facts, and that table or else the short ones."""
    blocks: list[Block] = [Listing([(f"  {label}", text) for label, text in facts(message)])]
    for name in [table] if table else [each for each in table_names(message) if each not in long_tables(message)]:
        if rows := getattr(message, name):
            blocks += ["", Table(columns(rows), narrow=True)]
    return blocks


def facts(message: Any) -> list[tuple[str, str]]:
    """A label and a text for each field that is no table."""
    lines = []
    for field in message.DESCRIPTOR.fields:
        if field.message_type is None and (column := _column([message], field)):
            label, unit, (text,) = column
            lines.append((label, f"{text}{'' if unit == '°' else ' '}{unit}".strip()))
    return lines


def columns(rows: Sequence[Any]) -> list[Column]:
    """Of messages of one type. A field that none has is left out."""
    fields = [field for field in rows[0].DESCRIPTOR.fields if not field.is_repeated] if rows else []
    fields = [field for field in fields if field.full_name.removeprefix("demihull.v1.") not in _LEFT_OUT]
    return [column for field in fields if (column := _column(rows, field))]


def _column(rows: Sequence[Any], field: FieldDescriptor) -> Column | None:
    name = field.name
    values = [getattr(row, name) if not field.has_presence or row.HasField(name) else None for row in rows]
    is_idle = name == "blockage_factor" and set(values) == {1.0}
    if "_uncertainty" in name or is_idle:
        return None
    ending, unit, factor = next((each for each in _UNITS if name.endswith(each[0])), ("", "", 1.0))
    if name == "added_resistance_coefficient":
        unit, factor = "", 1.0
    stem = name if ending == "_coefficient" else name.removesuffix(ending)
    if unit == "m" and stem.endswith(_IN_MILLIMETRES):
        unit, factor = "mm", 1e3
    label = _LABELS.get(name, stem.replace("_", " ").capitalize())
    if field.is_repeated:
        texts = [", ".join(f"{each:g}" for each in own) for own in values if own]
    elif field.enum_type:
        words = enum_words(field.enum_type)
        texts = [words[value or 0] for value in values]
    elif field.type == FieldDescriptor.TYPE_DOUBLE:
        largest = factor * max((abs(value) for value in values if value is not None), default=0.0)
        if unit in ("N", "W") and largest >= 1e4:
            unit, factor, largest = f"k{unit}", 1e-3, largest / 1e3
        doubts = [getattr(row, f"{stem}_uncertainty{name.removeprefix(stem)}", 0.0) for row in rows]
        places = min(decimals_for(largest, 4), 1 if unit == "%" and largest > 5 else 2 if unit == "%" else 5)
        texts = [_number(value, doubt, factor, places) for value, doubt in zip(values, doubts, strict=True)]
    else:
        texts = [str(value) for value in values]
    return (label, unit, texts) if any(texts) else None


def _number(value: float | None, doubt: float, factor: float, places: int) -> str:
    if value is None:
        return ""
    # Rounded up, so that a small uncertainty does not show as none.
    shown_doubt = max(doubt * factor, 10.0**-places)
    return f"{value * factor:z.{places}f}" + (f" ± {shown_doubt:.{places}f}" if doubt else "")
