"""Results as tables for people, the same in the terminal and on the pages."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from demihull.hydro.constants import KNOT
from demihull.method_names import method_name
from demihull.reports.rounding import decimals_for, mass_text, rounded
from demihull.reports.text import Block, Column, Facts, Table
from demihull.v1 import solver_pb2, wash_pb2

CRITERION_TITLES = {"danish": "Danish rule", "wsf": "Washington State Ferries", "own": "Own limit"}


@dataclass(frozen=True)
class Shown:
    title: str
    columns: list[Column]
    note: str = ""


def blocks_of(facts: Facts, tables: Iterable[Shown]) -> list[Block]:
    blocks: list[Block] = [" ".join(f"{label}: {value}." for label, value in facts)]
    for table in tables:
        blocks += ["", table.title, Table(table.columns), *filter(None, [table.note])]
    return blocks


def basis_facts(basis: wash_pb2.WashBasis, *, with_depth: bool = True) -> list[tuple[str, str]]:
    water = basis.water
    depth = f"{water.depth_m:g} m deep" if water.HasField("depth_m") else "deep"
    width = f"{water.width_m:g} m wide" if water.HasField("width_m") else "open"
    return [
        ("Hulls", str(len(basis.placements))),
        ("Waterline", f"{rounded(basis.reference_length_m)} m"),
        ("Displacement", " ".join(mass_text(basis.displacement_kg))),
        *([("Water", f"{depth} and {width}")] if with_depth else []),
        ("Method", method_name(basis.method)),
        ("Transom model", solver_pb2.TransomModel.Name(basis.transom_model).rpartition("_")[2].lower()),
    ]


def wash_tables(wash: wash_pb2.Wash) -> list[Shown]:
    tables = []
    for title, lines in (("Cuts", wash.cuts), ("Probes", wash.probes)):
        if lines:
            columns = [
                *_speeds(lines),
                ("y", "m", [f"{line.y_m:g}" for line in lines]),
                _numbers("Highest", "m", [line.max_height_m for line in lines]),
                _numbers("Period", "s", [line.period_s for line in lines], 3),
                _numbers("Energy", "J/m", [line.energy_j_m for line in lines]),
                _numbers("Leading", "m", [line.leading_height_m for line in lines]),
                _numbers("Period", "s", [line.leading_period_s for line in lines], 3),
                _fixed("H_nd", "", [line.nondimensional_height for line in lines], 3),
            ]
            tables.append(Shown(title, columns))
    if across := wash.transverse_cuts:
        columns = [
            *_speeds(across),
            ("x", "m", [f"{cut.x_m:g}" for cut in across]),
            _numbers("Highest crest", "m", [max(cut.elevation_m) for cut in across]),
            _numbers("Deepest trough", "m", [min(cut.elevation_m) for cut in across]),
        ]
        tables.append(Shown("Transverse cuts", columns))
    points = wash.points
    columns = _speeds(points)
    if any(point.depth_froude for point in points):
        columns.append(_fixed("Depth Fn", "", [point.depth_froude for point in points], 3))
    columns.append(_numbers("Pattern resistance", "N", [point.wave_pattern_resistance_n for point in points]))
    columns.append(_fixed("Wedge", "deg", [point.wedge_angle_deg for point in points], 1))
    if any(point.HasField("decay_exponent") for point in points):
        exponents = [f"{point.decay_exponent:z.2f}" * point.HasField("decay_exponent") for point in points]
        columns.append(("Decay exponent", "", exponents))
    if any(point.sinkage_m or point.trim_deg for point in points):
        columns.append(_fixed("Sinkage", "mm", [1000 * point.sinkage_m for point in points], 1))
        columns.append(_fixed("Trim", "deg", [point.trim_deg for point in points], 2))
    return [*tables, Shown("Wave pattern", columns + _equilibrium(points))]


def route_tables(route: wash_pb2.RouteCheck) -> list[Shown]:
    names = [leg_title(check.leg, number) for number, check in enumerate(route.legs, 1)]
    legs = [check.leg for check in route.legs]
    planned = [(name, check.planned) for name, check in zip(names, route.legs, strict=True) if check.leg.speed_m_s]
    tables = []
    if planned:
        note = f"The route's verdict: {verdict_text(route.verdict)}."
        tables.append(Shown("At the planned speeds", _assessments("Leg", planned), note))
    columns: list[Column] = [
        ("Leg", "", names),
        ("Depth", "m", [f"{leg.depth_m:g}" if leg.depth_m else "deep" for leg in legs]),
        ("Shore", "m", [f"{leg.distance_m:g}" for leg in legs]),
        ("Comply", "kn", [bands_text(check.complying_bands) for check in route.legs]),
    ]
    note = f"Searched from {route.searched.low_m_s / KNOT:.1f} to {route.searched.high_m_s / KNOT:.1f} kn."
    if len(legs) > 1:
        note += f" On every leg: {bands_text(route.complying_bands)}."
    return [*tables, Shown("Speeds that comply", columns, note)]


def limit_tables(route: wash_pb2.RouteCheck, speeds: Iterable[float]) -> list[Shown]:
    """Of cuts that were checked as legs, at the speeds [m/s] that were asked for."""
    asked = set(speeds)
    rows = [
        (f"{check.leg.distance_m:g}", each) for check in route.legs for each in check.sweep if each.speed_m_s in asked
    ]
    bands = route_tables(route)[-1]
    table = Shown("Limits", _assessments("Shore", rows, "m"))
    return [table, Shown(bands.title, bands.columns[1:], bands.note.partition(" On")[0])] if len(asked) > 1 else [table]


def bulb_tables(comparison: wash_pb2.BulbComparison) -> list[Shown]:
    tables = []
    for bulb in comparison.bulbs:
        points = bulb.points
        heights = [f"{each.height_change_percent:+z.1f}" * each.HasField("height_change_percent") for each in points]
        columns = [
            *_speeds(points),
            _numbers("Resistance", "N", [point.total_resistance_n for point in points]),
            _numbers("Change", "N", [point.resistance_change_n for point in points], 3, "+"),
            _fixed("Change", "%", [point.resistance_change_percent for point in points], 1, "+"),
            _fixed("K_BB", "%", [point.efficiency_percent for point in points], 1),
            _numbers("Wash", "m", [point.max_height_m for point in points]),
            ("Change", "%", heights),
            *_equilibrium(points),
        ]
        note = (
            f"Displacement {bulb.displacement_change_percent:+z.1f} %, wetted area "
            f"{bulb.wetted_area_change_percent:+z.1f} %. The wash is the highest wave at y = {comparison.cut_y_m:g} m."
        )
        tables.append(Shown(f"With {bulb.label}", columns, note))
    return tables


def criteria_text(criteria: Sequence[wash_pb2.WashCriterion]) -> str:
    def own(limit: wash_pb2.WashLimit) -> str:
        scaled = f" × √({limit.reference_period_s:g} s / T)" if limit.reference_period_s else ""
        bounds = [f"{limit.height_m:g} m{scaled}"] * bool(limit.height_m)
        bounds += [f"{limit.energy_j_m:g} J/m"] * bool(limit.energy_j_m)
        distance = f" at {limit.distance_m:g} m" if limit.distance_m else ""
        depth = f" in {limit.shoaled_depth_m:g} m of water" if limit.shoaled_depth_m else ""
        return " and ".join(bounds) + distance + depth

    names = [wash_pb2.WashCriterion.Rule.Name(each.rule).removeprefix("RULE_").lower() for each in criteria]
    return ", ".join(CRITERION_TITLES.get(name) or own(each.own) for name, each in zip(names, criteria, strict=True))


def leg_title(leg: wash_pb2.RouteLeg, number: int) -> str:
    return leg.name or str(number)


def verdict_text(verdict: wash_pb2.WashVerdict.ValueType) -> str:
    return wash_pb2.WashVerdict.Name(verdict).removeprefix("WASH_VERDICT_").lower() if verdict else ""


def bands_text(bands: Iterable[wash_pb2.SpeedBand]) -> str:
    """In knots, and rounded inwards so that no speed shown breaks a limit."""

    def inwards(band: wash_pb2.SpeedBand) -> str:
        low, high = band.low_m_s / KNOT, band.high_m_s / KNOT
        for decimals in (1, 2, 3):
            scale = 10**decimals
            first, last = math.ceil(low * scale - 1e-9) / scale, math.floor(high * scale + 1e-9) / scale
            if first <= last:
                break
        return " to ".join(dict.fromkeys(f"{end:.{decimals}f}" for end in sorted((first, last))))

    return ", ".join(map(inwards, bands)) or "none"


def _assessments(heading: str, rows: Sequence[tuple[str, wash_pb2.WashAssessment]], unit: str = "") -> list[Column]:
    """Each with the limit that it comes nearest to."""
    found = [assessment for _, assessment in rows]
    nearest = [min(assessment.checks, key=lambda check: check.margin) for assessment in found]
    units = ["m" if check.quantity == "height_m" else "J/m" for check in nearest]
    return [
        (heading, unit, [name for name, _ in rows]),
        _fixed("Speed", "kn", [each.speed_m_s / KNOT for each in found], 2),
        *(
            [_fixed("Depth Fn", "", [each.depth_froude for each in found], 2)]
            * any(each.depth_froude for each in found)
        ),
        ("Verdict", "", [verdict_text(each.verdict) for each in found]),
        ("Margin", "%", [f"{100 * each.margin:+.1f}" for each in found]),
        ("Nearest limit", "", [check.criterion for check in nearest]),
        ("Wave", "", [f"{rounded(check.value, 3)} {unit}" for check, unit in zip(nearest, units, strict=True)]),
        ("Allowed", "", [f"{rounded(check.limit, 3)} {unit}" for check, unit in zip(nearest, units, strict=True)]),
        _numbers("Period", "s", [check.period_s for check in nearest], 3),
        *_equilibrium(found),
    ]


def _equilibrium(
    rows: Iterable[wash_pb2.WashPoint | wash_pb2.WashAssessment | wash_pb2.BulbEffectPoint],
) -> list[Column]:
    """No column if every row has one."""
    cells = ["none" if row.no_equilibrium else "found" for row in rows]
    return [("Equilibrium", "", cells)] if "none" in cells else []


def _speeds(
    rows: Iterable[wash_pb2.WashCut | wash_pb2.TransverseWashCut | wash_pb2.WashPoint | wash_pb2.BulbEffectPoint],
) -> list[Column]:
    froude, speeds = zip(*((row.froude, row.speed_m_s) for row in rows), strict=True)
    return [_fixed("Fn", "", froude, 3), _fixed("Speed", "kn", [speed / KNOT for speed in speeds], 2)]


def _numbers(heading: str, unit: str, values: Sequence[float], digits: int = 4, sign: str = "") -> Column:
    return _fixed(heading, unit, values, decimals_for(max(map(abs, values)), digits), sign)


def _fixed(heading: str, unit: str, values: Iterable[float], decimals: int, sign: str = "") -> Column:
    return heading, unit, [f"{value:{sign}z.{decimals}f}" for value in values]
