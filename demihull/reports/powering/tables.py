"""The results as tables and sentences, the same in the terminal and on the pages."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import KNOT
from demihull.reports.documents import Sheet
from demihull.reports.rounding import decimals_for, mass_text, rounded
from demihull.reports.text import Column
from demihull.v1.powering_pb2 import PowerCurve, SpeedReached
from demihull.v1.series_pb2 import Comparison, DesignEstimate, Particulars

Columns = dict[str, Floats]

ALLOWANCES = {"Roughness": "roughness", "Appendages": "appendage", "Air": "air", "Openings": "opening", "Sea": "sea"}
PARTS = ("friction", "form", "wave", "transom", "bulb", "appendage", "correlation")
METHOD_TITLES = {
    "free-running": "Thin-ship, free running",
    "linear": "Thin-ship, linear",
    "measured": "Measured curve",
    "southampton": "Southampton series",
    "series64": "Series 64",
    "insel": "Insel, τ from the series",
    "insel-theory": "Insel, τ from theory",
    "vws89": "VWS '89, short",
    "vws89-conventional": "VWS '89, conventional",
    "holtrop-mennen": "Holtrop–Mennen 1982",
    "holtrop-1984": "Holtrop 1984",
}


def columns_of(points: Sequence[Any]) -> Columns:
    """Each field that the points have, in the order of its message. A speed with no equilibrium has NaN."""
    first = points[0]
    names = [each.name for each in first.DESCRIPTOR.fields if not each.has_presence or first.HasField(each.name)]
    columns = {name: np.array([getattr(point, name) for point in points]) for name in names}
    if (unbalanced := columns.pop("no_equilibrium", None)) is not None:
        for name in columns.keys() - {"froude", "speed_m_s"}:
            columns[name][unbalanced] = np.nan
    return columns


def sheet_of_columns(columns: Columns) -> Sheet:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return list(columns), ([None if math.isnan(value) else value for value in row] for row in rows)


def in_kilo(unit: str, largest: float) -> tuple[str, float]:
    """Engines are ordered in kilowatts, however large."""
    return (f"k{unit}", 1e-3) if largest >= 1e4 else (unit, 1.0)


def power_text(watts: float) -> str:
    unit, factor = in_kilo("W", watts)
    return f"{rounded(watts * factor)} {unit}"


def resistance_table(columns: Columns) -> list[Column]:
    """From the bare hulls to trials, for the columns of a PowerCurve."""
    named = {name: f"{part}_resistance_n" for name, part in {"Bare": "bare", **ALLOWANCES, "Total": "total"}.items()}
    return _speeds(columns)[::2] + _scaled(
        columns, "N", {name: field for name, field in named.items() if np.nanmax(columns[field])}
    )


def power_table(columns: Columns) -> list[Column]:
    table = _speeds(columns)[::2] + _scaled(columns, "N", {"Thrust each": "thrust_n"})
    table += _plain(columns, {"K_T/J²": "kt_over_j_squared", "η_0": "open_water_efficiency"})
    table += _plain(columns, {"Jet speed": "jet_speed_m_s"}, "m/s", 1) + _plain(
        columns, {"Flow": "jet_flow_m3_s"}, "m³/s"
    )
    table += _plain(columns, {"η_H": "hull_efficiency", "η_D": "propulsive_efficiency"})
    powers = {"Effective": "effective", "Delivered": "delivered", "Brake": "brake"}
    named = {name: f"{kind}_power_w" for name, kind in powers.items()}
    return table + _scaled(columns, "W", named | {"Low": "brake_power_low_w", "High": "brake_power_high_w"})


def estimate_table(columns: Columns) -> list[Column]:
    table = _speeds(columns)
    if "total_resistance_n" not in columns:
        table += _plain(columns, {"Fn∇": "volumetric_froude"}) + _plain(columns, {"ε_B": "specific_brake_power"}, "", 4)
    if "residuary_coefficient" in columns:
        table.append(_column("C_R", "×1000", columns["residuary_coefficient"] * 1000, 3))
    table += _plain(columns, {"1+βk": "form_factor", "τ": "wave_interference_factor"})
    fields = {part.capitalize(): f"{part}_resistance_n" for part in (*PARTS, "total")}
    table += _scaled(columns, "N", {name: field for name, field in fields.items() if np.any(columns.get(field, 0))})
    return table + _scaled(columns, "W", {"Effective": "effective_power_w", "Brake": "brake_power_w"})


def comparison_columns(comparison: Comparison) -> Columns:
    """On all the speeds, with NaN where a method has none. A method's are named as in "linear.brake_power_w"."""
    applied = {each.method: columns_of(each.points) for each in comparison.methods if each.applies}
    speeds = np.unique(np.concatenate([columns["speed_m_s"] for columns in applied.values()]))
    merged = {"speed_m_s": speeds}
    for method, columns in applied.items():
        rows = np.searchsorted(speeds, columns.pop("speed_m_s"))
        for name, values in columns.items():
            key = name if name == "froude" else f"{method}.{name}"
            merged.setdefault(key, np.full_like(speeds, np.nan))[rows] = values
    return merged


def comparison_table(columns: Columns, field: str, unit: str) -> list[Column]:
    named = {name.partition(".")[0]: name for name in columns if name.endswith(f".{field}")}
    return _speeds(columns) + _scaled(columns, unit, named)


def reached_text(reached: SpeedReached) -> str:
    """Such as "31.3 kn (30.1 to 32.5)", with the band if the method has one."""
    text = f"{reached.speed_m_s / KNOT:.1f} kn"
    low, high = (f"{speed / KNOT:.1f}" if speed else "" for speed in (reached.speed_low_m_s, reached.speed_high_m_s))
    if low and high:
        return f"{text} ({low} to {high})"
    return f"{text} (at least {low})" if low else f"{text} (at most {high})" if high else text


def reached_lines(reached: SpeedReached, available: float) -> list[str]:
    lines = []
    if reached.HasField("speed_m_s"):
        lines.append(f"Speed on {power_text(available)}: {reached_text(reached)}.")
    if reached.HasField("hump_power_w"):
        lines.append(
            f"The hump at {reached.hump_speed_m_s / KNOT:.1f} kn takes {power_text(reached.hump_power_w)}, and is "
            f"{'passed' if reached.passes_hump else 'not passed'}."
        )
    return lines


def craft_line(curve: PowerCurve) -> str:
    count = curve.hull_count
    return (
        f"{count} hull{'s' * (count > 1)}, waterline {rounded(curve.reference_length_m)} m, displacement "
        f"{' '.join(mass_text(curve.displacement_kg))}. {METHOD_TITLES.get(curve.method, curve.method)}, with "
        f"{propulsors(curve)}."
    )


def propulsors(curve: PowerCurve) -> str:
    used = curve.powering
    kind = "waterjet nozzle" if used.HasField("nozzle_diameter_m") else "propeller"
    diameter = used.nozzle_diameter_m or used.propeller_diameter_m
    return f"{used.propulsor_count} {kind}{'s' * (used.propulsor_count > 1)} of {diameter:.3g} m"


def particulars(design: Particulars) -> list[tuple[str, str]]:
    """The main ones, as far as they are known."""
    shown = {
        "length_m": ("L", " m"),
        "beam_m": ("B", " m"),
        "draught_m": ("T", " m"),
        "length_beam_ratio": ("L/B", ""),
        "beam_draught_ratio": ("B/T", ""),
        "slenderness": ("L/∇^⅓", ""),
        "block_coefficient": ("C_B", ""),
        "separation_ratio": ("S/L", ""),
        "wetted_area_m2": ("wetted area", " m²"),
        "deadrise_deg": ("deadrise", "°"),
    }
    known = {field.name: value for field, value in design.ListFields()}
    rows = [(label, f"{known[name]:.4g}{unit}") for name, (label, unit) in shown.items() if name in known]
    return rows + [("displacement", " ".join(mass_text(design.displacement_kg)))] * ("displacement_kg" in known)


def particulars_line(design: Particulars) -> str:
    return ", ".join(f"{label} {value}" for label, value in particulars(design))


def design_title(estimate: DesignEstimate) -> str:
    kind = "catamaran" if estimate.hull_count == 2 else "monohull"
    design = estimate.design
    size = f"{design.length_m:.4g} m" if design.length_m else " ".join(mass_text(design.displacement_kg))
    return f"{kind.capitalize()} of {size}"


def _speeds(columns: Columns) -> list[Column]:
    speeds = columns["speed_m_s"]
    in_units = [_column("Speed", "m/s", speeds, 3), _column("Speed", "kn", speeds / KNOT, 2)]
    return _plain(columns, {"Fn": "froude"}) + in_units


def _plain(columns: Columns, named: dict[str, str], unit: str = "", decimals: int = 3) -> list[Column]:
    return [_column(heading, unit, columns[field], decimals) for heading, field in named.items() if field in columns]


def _scaled(columns: Columns, unit: str, named: dict[str, str]) -> list[Column]:
    """In one unit, and to the same decimals."""
    present = {heading: columns[field] for heading, field in named.items() if field in columns}
    if not present:
        return []
    largest = max(np.nanmax(values) for values in present.values())
    unit, factor = in_kilo(unit, largest)
    places = decimals_for(largest * factor, 4)
    return [_column(heading, unit, values * factor, places) for heading, values in present.items()]


def _column(heading: str, unit: str, values: Floats, decimals: int) -> Column:
    return heading, unit, ["–" if np.isnan(value) else f"{value:z.{decimals}f}" for value in values]
