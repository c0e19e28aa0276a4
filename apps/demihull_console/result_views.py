"""A batch's results, rounded and laid out for its pages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from demihull.cases.batches.parameters import title_and_unit
from demihull.hydro.constants import KNOT
from demihull.method_names import method_name
from demihull.reports.batches import optimum
from demihull.reports.batches.power_columns import warnings_of
from demihull.reports.batches.tables import cell_text, parameter_values
from demihull.reports.figures import prefixed
from demihull.reports.rounding import decimals_for, mass_text, rounded
from demihull.v1.batch_pb2 import Batch, CaseResult, Optimisation
from demihull_console.charts import Chart, Series, axis_over, chart_of

_PARTS = (("total", "ink"), ("friction", "orange"), ("wave", "blue"))
_ALL_PARTS = ("wave", "friction", "form", "transom", "spray")


@dataclass(frozen=True)
class Column:
    title: str
    unit: str
    cells: Sequence[str]


def case_table(batch: Batch, cases: Sequence[CaseResult]) -> list[Column]:
    """The cases' parameters, and a column for each objective among them."""
    values = [parameter_values(batch, case) for case in cases]
    columns = [
        Column(*title_and_unit(name), [cell_text(row[index]) for row in values])
        for index, name in enumerate(batch.parameters)
    ]
    outcomes = [case.outcome if case.outcome.HasField("objective_value") else None for case in cases]
    for name, unit in {each.objective_name: each.objective_unit for each in outcomes if each}.items():
        means = [each.objective_value if each and each.objective_name == name else None for each in outcomes]
        columns.append(_scaled(f"Mean {name}", unit, means))
    return columns


class SolvedCase:
    def __init__(self, batch: Batch, result: CaseResult) -> None:
        prediction = result.outcome.prediction
        points = sorted(prediction.points, key=lambda point: point.speed_m_s)

        def of(field: str) -> list[float]:
            is_given = field in ("froude", "speed_m_s")
            return [math.nan if point.no_equilibrium and not is_given else getattr(point, field) for point in points]

        def plain(title: str, unit: str, values: Sequence[float], places: int) -> Column:
            return Column(title, unit, ["–" if math.isnan(value) else f"{value:z.{places}f}" for value in values])

        self.label = result.label
        self.warnings = list(warnings_of(result.outcome).values())
        self.summary = [
            (title, f"{cell_text(value)} {unit}")
            for (title, unit), value in zip(
                map(title_and_unit, batch.parameters), parameter_values(batch, result), strict=True
            )
            if value is not None
        ]
        self.summary += [
            ("Waterline length", f"{rounded(prediction.reference_length_m)} m"),
            ("Displacement", " ".join(mass_text(prediction.displacement_kg))),
            ("Method", method_name(prediction.method)),
        ]
        knots, largest = [speed / KNOT for speed in of("speed_m_s")], _largest(of("total_resistance_n"))
        self.force_unit, factor = prefixed("N", largest)
        self.chart = chart_of(
            [
                Series(part.title(), knots, [factor * force for force in of(f"{part}_resistance_n")], f"{ink} dotted")
                for part, ink in _PARTS
            ]
        )
        parts = [part for part in _ALL_PARTS if _largest(of(f"{part}_resistance_n"))]
        band = {title: of(f"total_resistance_{title.lower()}_n") for title in ("Low", "High")}
        self.has_band = bool(_largest(band["High"]))
        brake = {each.speed_m_s: each.brake_power_w for each in result.outcome.power.points if not each.no_equilibrium}
        self.columns = [
            plain("Fn", "", of("froude"), 3),
            plain("Speed", "m/s", of("speed_m_s"), 3),
            plain("Speed", "kn", knots, 2),
            *(_scaled(part.title(), "N", of(f"{part}_resistance_n"), largest) for part in (*parts, "total")),
            *(_scaled(title, "N", edge, largest) for title, edge in band.items() if self.has_band),
            _scaled("Effective power", "W", of("effective_power_w")),
            *(
                [_scaled("Brake power", "W", [brake.get(speed, math.nan) for speed in of("speed_m_s")])]
                if brake
                else []
            ),
            plain("Sinkage", "m", of("sinkage_m"), 4),
            plain("Trim", "°", of("trim_deg"), 3),
        ]


class Search:
    """An optimisation as it stands."""

    def __init__(self, optimisation: Optimisation) -> None:
        self.is_done = optimisation.HasField("best")
        self.warnings = [warning.template for warning in optimum.optimum_warnings(optimisation)]
        self.gain = optimum.gain_text(optimisation) if self.is_done else ""
        headings, *rows = optimum.comparison(optimisation) if self.is_done else [[]]
        self.columns = [Column(title, "", [row[index] for row in rows]) for index, title in enumerate(headings)]
        allowed = [
            (number, each.objective_value) for number, each in enumerate(optimisation.history, 1) if not each.problem
        ]
        self.chart = None
        if allowed and allowed[0][1]:
            # The objective's unit is known only at the end.
            numbers = [number for number, _ in allowed]
            best = list(accumulate((100 * value / allowed[0][1] for _, value in allowed), min))
            self.chart = Chart([Series("Best so far", numbers, best)], axis_over([0, *numbers], 1), axis_over(best))


def _largest(values: Sequence[float | None]) -> float:
    return max((abs(value) for value in values if value and not math.isnan(value)), default=0.0)


def _scaled(title: str, unit: str, values: Sequence[float | None], largest: float = 0.0) -> Column:
    """None is a value that does not apply, and NaN one that has no answer."""
    largest = largest or _largest(values)
    unit, factor = prefixed(unit, largest)
    places = decimals_for(largest * factor, 5)
    cells = ["" if each is None else "–" if math.isnan(each) else f"{each * factor:z,.{places}f}" for each in values]
    return Column(title, unit, cells)
