"""Reads a wake survey, calibrates it, and integrates it."""

import math
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Booleans, Floats
from demihull.wording import named, quoted
from demihull_analysis.findings import Findings
from demihull_analysis.limits import MAX_WAKE_POINTS
from demihull_analysis.records.columns import Columns
from demihull_analysis.signals.means import Estimate
from demihull_analysis.towing import stated_speed
from demihull_analysis.wake.drag import Section, betz, levels, melvill_jones, static_under_wave

# Shares of the greatest local drag at the survey's edge, past which there is a warning and a refusal.
_OPEN_EDGE = (0.04, 0.2)
_FREE_STREAM_ERROR = 0.1


@dataclass(frozen=True, eq=False)
class Readings:
    """Pressures are over ½ρU² at each reading's own speed, which is the correction for the carriage's speed."""

    z: Floats
    speed: Floats
    total: Floats
    static: Floats
    tubes: list[str]


@dataclass(frozen=True, eq=False)
class Wake:
    speed: float
    melvill_jones: Estimate
    """[N]"""
    betz: float
    y: Floats
    z: Floats
    total: Floats
    static: Floats


def read_pitots(columns: Columns, density: float, speed: float | None) -> Readings:
    findings = columns.findings
    total = columns.values("total_head", density)
    if (count := len(total)) > MAX_WAKE_POINTS:
        raise findings.refusal(
            "LIMIT_EXCEEDED", f"there are more than {MAX_WAKE_POINTS:,} points. Average each reading."
        )
    speeds = columns.values("speed") if columns.has("speed") else np.full(count, stated_speed(columns, speed))
    static = columns.values("static_head", density) if columns.has("static_head") else np.full(count, np.nan)
    z = -columns.values("depth") if columns.has("depth") and not columns.has("z") else columns.values("z")
    if not len(z) == len(speeds) == len(static) == count or not (np.isfinite(z) & (speeds >= 0.01)).all():
        raise findings.refusal("BAD_TABLE", "a row lacks its height, or a speed above 0. Fill it in, or delete it.")
    head = 0.5 * density * speeds**2
    return Readings(
        z, speeds, total / head, static / head, columns.texts("tube") if columns.has("tube") else [""] * count
    )


def calibrated(survey: Readings, free_stream: Readings, findings: Findings) -> tuple[Floats, Floats]:
    """g and p. With no model each tube must read g = 1 and p = 0, at the calibration's nearest speed and each depth."""
    total, static = survey.total.copy(), survey.static.copy()
    tubes, theirs = np.array(survey.tubes), np.array(free_stream.tubes)
    for tube in np.unique(tubes):
        own, same = tubes == tube, (theirs == tube) | (theirs == "")
        for values, reference in ((total, free_stream.total), (static, free_stream.static)):
            if not np.isfinite(values[own]).any():
                continue
            if not (known := same & np.isfinite(reference)).any():
                if values is static and not np.isfinite(reference).any():
                    continue
                cure = f"Give both files a column {quoted('tube')}."
                problem = f"the calibration has no reading of tube {str(tube)!r}. {cure}"
                raise findings.refusal("CALIBRATION_INCOMPLETE", problem, "calibration_record")
            apart = np.abs(free_stream.speed / survey.speed.mean() - 1)
            known &= apart <= apart[known].min() + 0.03
            rows = [
                (free_stream.z[known][row].mean(), reference[known][row].mean()) for row in levels(free_stream.z[known])
            ]
            reading = np.interp(survey.z[own], *np.transpose(rows))
            values[own] = values[own] / np.maximum(reading, 1e-9) if values is total else values[own] - reading
    return total, static


def analyse_wake(
    columns: Columns,
    density: float,
    speed: float | None,
    free_stream: Readings | None = None,
    *,
    static_from_wave: bool = False,
    half: bool = False,
) -> Wake:
    findings = columns.findings
    readings = read_pitots(columns, density, speed)
    y, z, speed = columns.values("y"), readings.z, speed or float(readings.speed.mean())
    if not np.isfinite(y).all() or len(y) != len(z):
        raise findings.refusal("BAD_TABLE", "a row lacks its y. Fill it in, or delete the row.")
    if (off := np.abs(readings.speed / speed - 1).max()) > 0.05:
        problem = f"a reading's speed is {off:.0%} from {speed:.4g} m/s. Give the survey of one speed."
        raise findings.refusal("SPEED_DIFFERS", problem)
    if np.median(z) >= 0 or max(np.ptp(y), np.ptp(z)) > 10:
        problem = "the points are not in a tank's water. Give y and z in metres, with z up from still water, or depth."
        raise findings.refusal("UNIT_DOUBTFUL", problem)
    g, p = calibrated(readings, free_stream, findings) if free_stream else (readings.total, readings.static)
    waves = columns.values("wave") if columns.has("wave") else np.full(len(y), np.nan)
    surface = _across(y, waves) if np.isfinite(waves).any() else np.zeros(len(y))
    if np.abs(surface).max() > 0.5:
        problem = f"the wave is too high to be in metres. Give {named('unit', 'wave=mm')}."
        raise findings.refusal("UNIT_DOUBTFUL", problem)
    if np.isfinite(p).any() and not static_from_wave:
        p = _filled_statics(y, z, np.where(z <= surface, p, np.nan))
    elif np.isfinite(waves).any():
        p = static_under_wave(surface, z, speed)
    elif static_from_wave:
        columns.channels("wave")
    else:
        findings.warn(
            "NO_STATIC", "There is no static pressure and no wave height, so the static pressure is taken as 0."
        )
        p = np.zeros(len(y))
    wet = np.isfinite(g) & (z <= surface)
    y, z, g, p, surface = (values[wet] for values in (y, z, g, p, surface))
    if not wet.any() or len(levels(z)) < 3 or np.median([len(row) for row in levels(z)]) < 5:
        raise findings.refusal("TOO_FEW_POINTS", "a survey needs three depths, with five points across each. Add more.")
    if not np.isfinite(p).all():
        problem = "the static pressure cannot be found under so deep a trough. Check the wave's unit, or measure it."
        raise findings.refusal("STATIC_UNKNOWN", problem)
    if half and y.min() < -1e-3 and y.max() > 1e-3:
        problem = f"the survey has points on both sides. Leave out {named('half')}."
        raise findings.refusal("FIELD_INVALID", problem, "half")

    section, local = Section(y, z, surface), melvill_jones(g, p)
    edge = _edge(section, half)
    _check_edge(g, local, edge, findings)
    if (reversed_count := int(np.sum(g < p))) > 0:
        findings.warn(
            "REVERSED_FLOW", f"The total head is below the static at {reversed_count} points, counted as still."
        )
    areas, scale = section.areas(), 0.5 * density * speed**2 * (2 if half else 1)
    drag = Estimate(float(scale * areas @ local), scale * _uncertainty(section, areas, local, edge))
    if drag.value <= drag.uncertainty:
        problem = f"the survey gives {drag.value:.2g} ± {drag.uncertainty:.2g} N, which is no wake."
        raise findings.refusal("NO_WAKE", f"{problem} Check the calibration.")
    return Wake(speed, drag, float(scale * areas @ betz(g, p)), y, z, g, p)


def _across(y: Floats, values: Floats) -> Floats:
    """Fills the gaps by straight lines in y."""
    known = np.isfinite(values)
    means = [(y[known][place].mean(), values[known][place].mean()) for place in levels(y[known])]
    return np.asarray(np.interp(y, *np.transpose(means)))


def _filled_statics(y: Floats, z: Floats, static: Floats) -> Floats:
    """A rake has fewer static tubes than pitots. A row with none takes those of the nearest row."""
    filled, known = np.full(len(y), np.nan), np.isfinite(static)
    for row in levels(z) if known.any() else []:
        apart = np.abs(z - z[row].mean())
        nearest = known & (apart <= apart[known].min() + 1e-3)
        filled[row] = _across(np.r_[y[row], y[nearest]], np.r_[np.full(len(row), np.nan), static[nearest]])[: len(row)]
    return filled


def _edge(section: Section, half: bool) -> Booleans:
    """The deepest row, and the ends of each row but one at the plane of symmetry or at the side of a trough."""
    rows, y = levels(section.z), section.y
    edge = np.zeros(len(y), dtype=bool)
    edge[rows[0]] = True
    for row in rows:
        ends = [row[np.argmax(np.abs(y[row]))]] if half else [row[np.argmin(y[row])], row[np.argmax(y[row])]]
        edge[ends] |= section.z[row].mean() < section.surface.min() + 1e-9
    return edge


def _check_edge(g: Floats, local: Floats, edge: Booleans, findings: Findings) -> None:
    if abs((outside := float(np.quantile(g[edge], 0.75))) - 1) > _FREE_STREAM_ERROR:
        problem = f"the total head at the survey's edge is {outside:.3g} of the free stream's. Check the unit and the"
        raise findings.refusal("FREE_STREAM_WRONG", f"{problem} speed, and take pressures from their values at rest.")
    # Of three points, so that one noisy tube does not decide it.
    share = np.sort(local[edge])[-3:].mean() / max(local.max(), 1e-12)
    if share > _OPEN_EDGE[1]:
        problem = f"the wake runs out of the survey: the drag at its edge is {share:.0%} of the peak. Survey wider and"
        rest = f"deeper, give {named('calibration')}, or for one side give {named('half')}."
        raise findings.refusal("WAKE_OPEN", f"{problem} {rest}")
    if share > _OPEN_EDGE[0]:
        findings.warn(
            "WAKE_OPEN", f"The drag at the survey's edge is {share:.0%} of the peak, so some may lie outside."
        )


def _uncertainty(section: Section, areas: Floats, local: Floats, edge: Booleans) -> float:
    """[m²]: the scatter at the edge, the free stream's level there, the spacing of the rows, and the unread top."""
    scatter = 2 * np.std(local[edge]) * np.linalg.norm(areas)
    level = np.mean(local[edge]) * areas.sum()
    rows = levels(section.z)
    kept = np.concatenate([*rows[:-1:2], rows[-1]])
    coarse = Section(section.y[kept], section.z[kept], section.surface[kept]).areas() @ local[kept]
    lower = np.concatenate(rows[:-1])
    without_top = Section(section.y[lower], section.z[lower], section.surface[lower]).areas() @ local[lower]
    top, below = (section.z[row].mean() for row in (rows[-1], rows[-2]))
    unread = (section.surface[rows[-1]].mean() - top) / (top - below)
    return math.hypot(scatter, level, (coarse - areas @ local) / 3, unread * (without_top - areas @ local) / 2)
