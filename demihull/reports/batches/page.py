"""The report of a batch: design charts, and its cases in order of merit."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from demihull.cases.batches.parameters import title_and_unit
from demihull.method_names import method_name
from demihull.reports.batches.figures import SolvedCase, interference_figures, ranking_figures
from demihull.reports.batches.tables import cell_text
from demihull.reports.figures import prefixed
from demihull.reports.page import Page
from demihull.reports.rounding import decimals_for, rounded
from demihull.v1.batch_pb2 import Batch, CaseResult
from demihull.wording import quoted

_MOST_ROWS = 100
_ALIKE = 1e-3


def batch_page(batch: Batch, results: Iterable[CaseResult]) -> Page:
    cases = []
    name = unit = ""
    methods: dict[str, None] = {}
    for result in results:
        if result.state == Batch.STATE_SUCCEEDED:
            outcome = result.outcome
            name, unit = name or outcome.objective_name, unit or outcome.objective_unit
            methods[f"{method_name(outcome.prediction.method)}, demihull {outcome.prediction.version}"] = None
            cases.append(_solved(result, is_ranked=outcome.objective_name == name))
    varied = [key for key in batch.parameters if len({case.parameters.get(key) for case in cases}) > 1]
    ranked = sorted((case for case in cases if case.objective is not None), key=lambda case: case.objective or 0)
    summary = [("Cases solved", f"{len(cases):,} of {batch.case_count:,}"), ("Owner", batch.owner)]
    figures = interference_figures(cases, varied)
    if ranked:
        figures += ranking_figures(ranked, varied, name, unit)
        shown_unit, factor = prefixed(unit, ranked[-1].objective or 0)
        summary += [
            ("Best case", ranked[0].label),
            (f"Its mean {name}", f"{rounded((ranked[0].objective or 0) * factor)} {shown_unit}"),
        ]
    return Page(
        "batch.html",
        title=batch.title or batch.name,
        figures=figures,
        summary=summary,
        warnings=list(_unlike(ranked, len(cases), len(methods))),
        ranking=_ranking(ranked, varied, name, unit) if ranked else [],
        ranked_count=len(ranked),
        facts=[("Name", batch.name), ("Method", "; ".join(methods)), *_constants(cases, batch.parameters, varied)],
    )


def _solved(result: CaseResult, is_ranked: bool) -> SolvedCase:
    outcome, prediction = result.outcome, result.outcome.prediction
    places = prediction.placements
    points = sorted(
        (point.froude, point.speed_m_s, point.total_resistance_n, point.wave_interference_factor)
        if not point.no_equilibrium
        else (point.froude, point.speed_m_s, np.nan, np.nan)
        for point in prediction.points
    )
    return SolvedCase(
        label=result.label,
        parameters={**result.numbers, **result.texts},
        objective=outcome.objective_value if is_ranked and outcome.HasField("objective_value") else None,
        uncertainty=outcome.objective_uncertainty,
        displacement=prediction.displacement_kg,
        separation=abs(places[0].y_m - places[1].y_m) if len(places) == 2 else None,
        length=prediction.reference_length_m,
        curves=np.array(points).T,
    )


def _unlike(ranked: Sequence[SolvedCase], solved: int, methods: int) -> Iterator[str]:
    """Why the ranking may not compare like with like."""
    if left := solved - len(ranked):
        cases = "1 case is" if left == 1 else f"{left:,} cases are"
        yield f"{cases} not ranked, for having no equilibrium at a speed that counts, or another objective."
    if not ranked:
        return
    speeds, masses = ranked[0].curves[1], [case.displacement for case in ranked]
    if any(len(case.curves[1]) != len(speeds) or abs(case.curves[1] / speeds - 1).max() > _ALIKE for case in ranked):
        cure = f"Give {quoted('speed')}, not {quoted('froude')}."
        yield f"The cases run at different speeds, so the ranking favours the slower. {cure}"
    if max(masses) > (1 + 10 * _ALIKE) * min(masses):
        span = f"{rounded(min(masses))} to {rounded(max(masses))} kg"
        yield f"The cases displace from {span}, so the ranking favours the lighter."
    if methods > 1:
        yield "The cases were solved by different methods or releases, which the ranking does not allow for."


def _ranking(
    ranked: Sequence[SolvedCase], varied: Sequence[str], name: str, unit: str
) -> list[tuple[str, str, list[str]]]:
    unit, factor = prefixed(unit, ranked[-1].objective or 0)
    shown = ranked[:_MOST_ROWS]
    values = [(case.objective or 0) * factor for case in shown]
    bands = [
        f"{100 * case.uncertainty / case.objective:.0f}" if case.objective and case.uncertainty else ""
        for case in shown
    ]
    return [
        ("Rank", "", [str(rank) for rank in range(1, len(shown) + 1)]),
        ("Case", "", [case.label for case in shown]),
        *((*title_and_unit(key), [cell_text(case.parameters.get(key), ".5g") for case in shown]) for key in varied),
        (f"Mean {name}", unit, [f"{value:,.{decimals_for(values[-1], 5)}f}" for value in values]),
        *([("Band", "± %", bands)] if any(bands) else []),
        ("Over the best", "%", [f"{100 * (value / values[0] - 1):.2f}" if values[0] else "" for value in values]),
    ]


def _constants(cases: Sequence[SolvedCase], names: Sequence[str], varied: Sequence[str]) -> Iterator[tuple[str, str]]:
    for name in names:
        if cases and name not in varied and name in cases[0].parameters:
            title, unit = title_and_unit(name)
            yield title, f"{cell_text(cases[0].parameters[name])} {unit}"
