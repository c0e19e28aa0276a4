"""Wash, routes and bulbs as the rows of a CSV table."""

from collections.abc import Iterator, Sequence

from demihull.reports.documents import Sheet
from demihull.reports.wash.tables import verdict_text
from demihull.tables.writing import Value
from demihull.v1 import wash_pb2

_MEASURES = (
    "max_height_m",
    "period_s",
    "energy_j_m",
    "leading_height_m",
    "leading_period_s",
    "nondimensional_height",
    "highest_crest_m",
    "deepest_trough_m",
)
_CHECK_FIELDS = ("criterion", "quantity", "value", "limit", "period_s")
_EFFECT_FIELDS = [field.name for field in wash_pb2.BulbEffectPoint.DESCRIPTOR.fields]


def wash_sheet(wash: wash_pb2.Wash) -> Sheet:
    """A row for each sample, with its line's measures beside it."""

    def rows() -> Iterator[Sequence[Value]]:
        for kind, lines in (("cut", wash.cuts), ("probe", wash.probes)):
            for line in lines:
                speed, measures = line.speed_m_s, [getattr(line, name) for name in _MEASURES]
                x = line.x_m or [0.0 - time * speed for time in line.time_s]
                times = line.time_s or [0.0 - place / speed for place in line.x_m]
                for sample in zip(x, times, line.elevation_m, strict=True):
                    yield kind, line.froude, speed, line.y_m, *sample, *measures
        for cut in wash.transverse_cuts:
            for y, elevation in zip(cut.y_m, cut.elevation_m, strict=True):
                yield "transverse_cut", cut.froude, cut.speed_m_s, y, cut.x_m, None, elevation, *[None] * len(_MEASURES)

    header = ("kind", "froude", "speed_m_s", "y_m", "x_m", "time_s", "elevation_m", *_MEASURES)
    return header, rows()


def route_sheet(route: wash_pb2.RouteCheck) -> Sheet:
    """A row for each leg, with the limit that it comes nearest to."""

    def row(check: wash_pb2.LegCheck) -> list[Value]:
        leg, planned = check.leg, check.planned
        nearest = min(planned.checks, key=lambda each: each.margin, default=None)
        judged = [verdict_text(planned.verdict), planned.margin, planned.max_height_m] if nearest else [None] * 3
        bands = " ".join(f"{band.low_m_s!r}:{band.high_m_s!r}" for band in check.complying_bands)
        limit = [getattr(nearest, name, None) for name in _CHECK_FIELDS]
        return [leg.name, leg.depth_m, leg.distance_m, leg.speed_m_s or None, *judged, *limit, bands]

    header = ("name", "depth_m", "distance_m", "speed_m_s", "verdict", "margin", "max_height_m")
    return (*header, *_CHECK_FIELDS, "complying_bands_m_s"), map(row, route.legs)


def bulb_sheet(comparison: wash_pb2.BulbComparison) -> Sheet:
    def cell(point: wash_pb2.BulbEffectPoint, name: str) -> Value:
        unset = name == "height_change_percent" and not point.HasField("height_change_percent")
        return None if unset else float(getattr(point, name))

    rows = (
        [bulb.label, *(cell(point, name) for name in _EFFECT_FIELDS)]
        for bulb in comparison.bulbs
        for point in bulb.points
    )
    return ("label", *_EFFECT_FIELDS), rows
