"""The page that shows what a tank's records gave."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from google.protobuf.text_format import MessageToString

from demihull.client import Prediction
from demihull.reports.analysis import tables as layout
from demihull.reports.analysis.record_figures import record_figures
from demihull.reports.analysis.series_figures import measured_figures, own_figures, response_figures
from demihull.reports.page import Page
from demihull.runtime.notice_messages import notices_of
from demihull.v1.analysis_pb2 import Result

_IN_ONE_TABLE = {"run": "Runs", "wave_cut": "Wave cuts", "wake": "Wake surveys", "seakeeping": "Runs in waves"}
_PREDICTED = {"run": ("resistance_n", "total_resistance_n"), "wave_cut": ("wave_pattern_resistance_n",) * 2}


def analysis_page(title: str, results: Sequence[Result], overlay: Prediction | None = None) -> Page:
    """`results` have their traces. The page has their warnings."""
    simulated = sum(result.simulated for result in results)
    share = "All" if simulated == len(results) else f"{simulated} of the {len(results)}"
    warnings = [f"{share} results on this page rest on simulated data, not on measurements."] if simulated else []
    warnings += [
        f"{layout.subject_of(result)}: {warning.template}"
        for result in results
        for warning in notices_of(result.warnings)
        if warning.code != "SIMULATED"
    ]
    files = {record.name for result in results for record in result.records}
    summary = [("Results", str(len(results))), ("Raw files", str(len(files)))]
    if len(results) == 1:
        summary = layout.facts(layout.outcome_of(results[0]))[:4] or summary
    figures = measured_figures(results, overlay) + response_figures(results)
    figures += [figure for result in results for figure in own_figures(result)] + record_figures(results)
    return Page(
        "analysis.html",
        title=title + (" (simulated)" if simulated else ""),
        figures=figures,
        summary=summary,
        warnings=warnings,
        sections=_sections(results, overlay),
        origins=[_origin(result) for result in results],
    )


def _sections(results: Sequence[Result], overlay: Prediction | None) -> list[dict[str, Any]]:
    sections: list[dict[str, Any]] = []
    for kind, title in _IN_ONE_TABLE.items():
        alike = [result for result in results if layout.kind_of(result) == kind]
        if alike := sorted(alike, key=lambda each: (each.condition.variant, layout.outcome_of(each).speed_m_s)):
            outcomes = [layout.outcome_of(result) for result in alike]
            names = [layout.subject_of(result) + " (simulated)" * result.simulated for result in alike]
            columns = [("Record", "", names), *layout.columns(outcomes)]
            if overlay and kind in _PREDICTED:
                measured, predicted = _PREDICTED[kind]
                curve = (overlay.speed_m_s, getattr(overlay, predicted))
                errors = [np.interp(each.speed_m_s, *curve) / getattr(each, measured) - 1 for each in outcomes]
                columns.insert(3, ("Prediction is off by", "%", [f"{100 * error:+z.1f}" for error in errors]))
            sections.append({"title": title, "facts": [], "tables": [("", columns)]})
    for result in results:
        if layout.kind_of(result) not in _IN_ONE_TABLE:
            outcome = layout.outcome_of(result)
            tables = [
                (name.replace("_", " ").capitalize(), layout.columns(getattr(outcome, name)))
                for name in layout.table_names(outcome)
            ]
            sections.append(
                {
                    "title": layout.heading_of(result),
                    "facts": layout.facts(outcome),
                    "tables": [table for table in tables if table[1]],
                }
            )
    return sections


def _origin(result: Result) -> tuple[str, list[tuple[str, str]], list[str]]:
    """What a result came from, and what was assumed."""
    settings = getattr(result, str(result.WhichOneof("settings")))
    facts = [
        ("Result", f"{result.name}, by release {result.version}"),
        ("Method", result.method),
        ("Settings", MessageToString(settings, as_one_line=True, as_utf8=True)),
        (
            "Water",
            f"{result.water.temperature_c:g} °C, {result.water.density_kg_m3:.1f} kg/m³"
            if result.HasField("water")
            else "–",
        ),
        *((record.file_name, f"{record.name}, SHA-256 {record.sha256}") for record in result.records),
    ]
    return layout.heading_of(result), facts, [note.template for note in notices_of(result.notes)]
