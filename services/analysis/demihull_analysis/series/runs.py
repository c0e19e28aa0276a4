"""A series of runs, and the reading of one from a table."""

import math
from dataclasses import dataclass, fields
from typing import NoReturn, Self

import numpy as np

from demihull.arrays import Booleans, Floats
from demihull.hydro.constants import GRAVITY
from demihull.tables.sheet import shown
from demihull.wording import command, named
from demihull_analysis.findings import Findings
from demihull_analysis.limits import MAX_SERIES_RUNS
from demihull_analysis.records.columns import Columns

_HIGHEST_COEFFICIENT = 0.1
_UNEVEN = "the columns differ in length. Give a table with a row for each run."


@dataclass(frozen=True, eq=False)
class Runs:
    """A value for each run in SI units and degrees, or NaN where it was not measured."""

    speed: Floats
    resistance: Floats
    resistance_uncertainty: Floats
    temperature: Floats
    wave_pattern_resistance: Floats
    viscous_resistance: Floats
    side_force: Floats
    sinkage: Floats
    trim: Floats
    heel: Floats
    yaw: Floats

    @classmethod
    def of(cls, speed: Floats, **known: Floats) -> Self:
        unknown = np.full(len(speed), np.nan)
        return cls(speed, *(known.get(field.name, unknown) for field in fields(cls)[1:]))

    def where(self, kept: Booleans) -> Self:
        """In order of speed."""
        order = np.flatnonzero(kept)[np.argsort(self.speed[kept], kind="stable")]
        return type(self)(*(values[order] for values in vars(self).values()))


def of_variant(labels: list[str], wanted: str, findings: Findings) -> Booleans:
    """Which runs are of that variant. With none named, they must all be of one."""
    names = list(dict.fromkeys(labels))
    found = [name for name in names if name.casefold() == wanted.casefold()] if wanted else names
    found = found or [name for name in names if name.casefold().startswith(f"{wanted.casefold()} s/l ")]
    if len(found) != 1:
        cause = f"no runs are of the variant {shown(wanted)}" if not found else "the runs are of several variants"
        listed = ", ".join(map(shown, names[:15]))
        problem = f"{cause}. Give {named('variant')}, from {listed}."
        raise findings.refusal("VARIANT_AMBIGUOUS", problem, "source.variant")
    return np.array([label == found[0] for label in labels])


def read_runs(columns: Columns, variant: str, length: float | None, half_density_area: float | None) -> Runs:
    """With a `length` [m] the table may have Froude numbers, and with ½ρS [kg/m] coefficients."""
    findings = columns.findings
    if length and columns.has("froude") and not columns.has("speed"):
        speed, by_speed = columns.values("froude") * math.sqrt(GRAVITY * length), columns.channels("froude")[0]
    else:
        speed, by_speed = columns.values("speed"), columns.channels("speed")[0]
    if len(speed) > MAX_SERIES_RUNS:
        problem = f"there are {len(speed):,} rows, and the limit is {MAX_SERIES_RUNS:,} runs. For a raw record, use"
        raise findings.refusal("LIMIT_EXCEEDED", f"{problem} {command('analyse run')}.")
    known = {field.name: columns.values(field.name) for field in fields(Runs)[1:] if columns.has(field.name)}
    if any(len(values) != len(speed) for values in known.values()):
        raise findings.refusal("BAD_TABLE", _UNEVEN)
    for force, role in (("resistance", "total_coefficient"), ("wave_pattern_resistance", "wave_pattern_coefficient")):
        if force not in known and half_density_area and columns.has(role):
            coefficient = columns.values(role)
            if len(coefficient) != len(speed):
                raise findings.refusal("BAD_TABLE", _UNEVEN)
            if (coefficient > _HIGHEST_COEFFICIENT).any():
                problem = f"the {role.replace('_', ' ')} reaches {np.nanmax(coefficient):g}. If it is 1000 times"
                rest = f"the coefficient, give {named('unit', f'{role}=0.001')}."
                raise findings.refusal("UNIT_DOUBTFUL", f"{problem} {rest}")
            known[force] = coefficient * half_density_area * speed**2
    if "resistance" not in known:
        _refuse_for_want_of_resistance(columns, half_density_area)
    if "temperature" in known and (strange := np.abs(known["temperature"] - 20) > 20).any():
        place, value = columns.channels("temperature")[0].place(at := int(strange.argmax())), known["temperature"][at]
        cure = f"Mend it, or give its unit, such as {named('unit', 'temperature=degF')}."
        raise findings.refusal("UNIT_DOUBTFUL", f"{place}: the water is at {value:.4g} °C, outside 0 to 40. {cure}")
    if not (known["resistance"] > 0).any():
        known["resistance"] = -known["resistance"]
    labels = columns.texts("variant") if columns.has("variant") else [variant] * len(speed)
    if columns.has("separation"):
        spacings = columns.texts("separation")
        labels = [f"{label} S/L {s}".strip() if s else label for label, s in zip(labels, spacings, strict=True)]
    chosen = of_variant(labels, variant, findings)
    usable = chosen & (speed > 0) & np.isfinite(known["resistance"])
    if (wrong := usable & ((known["resistance"] <= 0) | (speed < 0.01) | (speed > 100))).any() or not usable.any():
        where = f"{by_speed.place(int(wrong.argmax()))} lacks" if wrong.any() else "no run has"
        raise findings.refusal("BAD_TABLE", f"{where} a resistance above 0 and a speed from 0.01 to 100 m/s. Mend it.")
    if left_out := int(np.sum(chosen & ~usable)):
        findings.warn("RUNS_LEFT_OUT", f"{left_out} of the rows have no speed or no resistance, and were left out.")
    return Runs.of(speed, **known).where(usable)


def _refuse_for_want_of_resistance(columns: Columns, half_density_area: float | None) -> NoReturn:
    if columns.has("total_coefficient"):
        problem = "it has coefficients, and this analysis needs forces. Give a column of resistance."
    else:
        listed = columns.listed(columns.recording.channels)
        problem = (
            f"no column is known to be the resistance (there are {listed}). Give {named('column', 'resistance=NAME')}"
        )
        problem += (
            f" for a force, or {named('column', 'total_coefficient=NAME')} for C_T." if half_density_area else "."
        )
    raise columns.findings.refusal("MISSING_COLUMN", problem)
