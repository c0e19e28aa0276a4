"""Prints results, and runs an analysis on each of several files."""

import re
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from demihull.client import AnalysisClient
from demihull.files import check_output
from demihull.runtime.errors import InvalidInputError
from demihull.tables import csv_text
from demihull.v1.analysis_pb2 import Result
from demihull_cli.analysis import layout
from demihull_cli.case_options import ReportOption, option
from demihull_cli.output import CsvOption, Format, JsonOption, as_document, chosen_format, print_json, printable, tell
from demihull_cli.session import ProfileOption, connect_analysis

_ONE_ROW_EACH = ("run", "wave_cut", "seakeeping", "wake")
# Where a flag's name is not its field's, less the unit.
_FLAGS = {
    "water.kinematic_viscosity": "viscosity",
    "wetted_area": "area",
    "probe_y": "probes",
    "probe_x": "probes-x",
    "mode_count": "modes",
    "probe_count": "count",
    "speeds": "speed",
    "total_resistance": "total",
    "wave_pattern_resistance": "wave-pattern",
    "ship.length": "ship-length",
    "ship.water.temperature": "ship-temperature",
    "froude_shift": "shift",
}


@dataclass(frozen=True)
class Output:
    as_json: JsonOption = False
    as_csv: CsvOption = False
    table: Annotated[str | None, option("Output", "NAME", "Print this table: modes, points, ship-points, budget…")] = (
        None
    )
    report: ReportOption = None
    profile: ProfileOption = None

    @contextmanager
    def connected(self, inputs: Sequence[str | Path] = ()) -> Iterator[AnalysisClient]:
        """First refuses what would fail only after the work is done."""
        chosen_format(self.as_json, self.as_csv)
        if self.report is not None:
            check_output(self.report, inputs=inputs)
        with connect_analysis(self.profile) as analysis, blaming_flags():
            yield analysis

    def of_each(self, sources: Sequence[str], analyse: Callable[[AnalysisClient, str], Result], *inputs: Path) -> None:
        """A file that is refused does not hold up the others."""
        results, refusals = [], []
        with self.connected([*sources, *inputs]) as analysis:
            for source in sources:
                try:
                    results.append(analyse(analysis, source))
                except InvalidInputError as error:
                    if len(sources) == 1 or error.reason in ("FIELD_INVALID", "INVALID_ARGUMENT"):
                        raise
                    tell(f"error: {error.message}")
                    refusals.append({"file": source, "reason": error.reason, "message": error.message})
        self.show(results, refusals if len(sources) > 1 else None)
        if refusals:
            raise typer.Exit(InvalidInputError.exit_status)

    def show(self, results: Sequence[Result], refusals: list[dict[str, str]] | None = None) -> None:
        """Results of one kind. With a list of `refusals`, however short, the JSON is a list too."""
        output_format = chosen_format(self.as_json, self.as_csv)
        for result in results:
            place = f"{layout.subject_of(result)}: " if refusals is not None else ""
            for label, notices in (("note", result.notes if refusals is None else []), ("warning", result.warnings)):
                for notice in notices:
                    tell(f"{label}: {place}{notice.message}")
        if output_format is Format.JSON:
            documents = [document_of(result) for result in results]
            print_json(documents[0] if refusals is None else {"results": documents, "refusals": refusals})
        elif output_format is Format.CSV and results:
            self._print_csv(results)
        elif len(results) > 1 and layout.kind_of(results[0]) in _ONE_ROW_EACH and not self.table:
            files = [f"{layout.subject_of(result)}{' (simulated)' * result.simulated}" for result in results]
            print_columns([("File", "", files), *layout.columns([layout.outcome_of(result) for result in results])])
        else:
            for result in results:
                print(printable(layout.heading_of(result)))
                print_message(layout.outcome_of(result), self._chosen_table(layout.outcome_of(result)))
                print(printable(f"Stored as {result.name} in the campaign {result.campaign}."))
        if self.report is not None and results:
            from demihull_cli.reports.analysis import write_analysis_report

            title = layout.subject_of(results[0]) if len(results) == 1 else results[0].campaign
            write_analysis_report(self.report, title=title, results=results)
            tell(f"Wrote {self.report}")

    def _chosen_table(self, outcome: Any) -> str | None:
        names = layout.table_names(outcome)
        if self.table is None or (name := self.table.replace("-", "_")) in names:
            return self.table and name
        listed = ", ".join(names).replace("_", "-") or "none"
        raise InvalidInputError(f"--table is {self.table[:40]!r}, and this result's tables are: {listed}.")

    def _print_csv(self, results: Sequence[Result]) -> None:
        rows = []
        for result in results:
            outcome, names = layout.outcome_of(result), layout.table_names(layout.outcome_of(result))
            usual = None if layout.kind_of(result) in _ONE_ROW_EACH else "points" if "points" in names else names[0]
            name = self._chosen_table(outcome) or usual
            about = {"variant": result.condition.variant, "simulated": result.simulated, "name": result.name}
            about = {"file_name": result.records[0].file_name if layout.has_own_file(result) else ""} | about
            for row in getattr(outcome, name) if name else [outcome]:
                rows.append((own := cells_of(row)) | {key: value for key, value in about.items() if key not in own})
        print_csv(rows)


@contextmanager
def blaming_flags() -> Iterator[None]:
    """Names the flag, where the service names the request's field."""
    try:
        yield
    except InvalidInputError as error:
        if not error.field or not error.message.startswith(error.field):
            raise
        path = re.sub(r"(_(m_s|kg_m3|m2_s|deg|hz|m2|m|n|c))?(\[\d+])?$", "", error.field, count=1)
        flag = "--" + _FLAGS.get(path, path.rpartition(".")[2].replace("_", "-"))
        flag = f"--tolerance {flag[2:]}" if path.startswith("tolerances.") else flag
        raise InvalidInputError(flag + error.message.removeprefix(error.field), reason=error.reason) from None


def document_of(result: Result) -> dict[str, Any]:
    """The outcome's fields, and beside them the result's own. The traces are for reports."""
    document, kind = as_document(result), layout.kind_of(result)
    del document["traces"]
    return {**document.pop(kind), "kind": kind, "settings": document.pop(f"{kind}_settings"), **document}


def cells_of(message: Any) -> dict[str, Any]:
    document = as_document(message)
    return {field.name: document.get(field.name) for field in message.DESCRIPTOR.fields if not field.is_repeated}


def print_csv(rows: Sequence[dict[str, Any]]) -> None:
    if rows:
        sys.stdout.write(csv_text(list(rows[0]), (list(row.values()) for row in rows)))


def print_message(message: Any, table: str | None = None) -> None:
    """Its facts, and that table or else the short ones."""
    facts = layout.facts(message)
    for label, text in facts:
        print(printable(f"  {label:{max(len(label) for label, _ in facts)}}  {text}"))
    for name in layout.table_names(message):
        if table is None and f"{message.DESCRIPTOR.name}.{name}" in layout.LONG_TABLES:
            tell(f"note: --table {name} prints the {name}.")
        elif table in (None, name) and getattr(message, name):
            print()
            print_columns(layout.columns(getattr(message, name)))


def print_columns(columns: Sequence[layout.Column]) -> None:
    """Each heading on as many lines as keep its column narrow."""
    widths = [max(map(len, [*heading.split(), unit, *cells])) for heading, unit, cells in columns]
    headings = [textwrap.wrap(column[0], width) for column, width in zip(columns, widths, strict=True)]
    depth, has_units = max(map(len, headings)), any(unit for _, unit, _ in columns)
    stacks = [
        [*[""] * (depth - len(heading)), *heading, *[unit] * has_units, *cells]
        for heading, (_, unit, cells) in zip(headings, columns, strict=True)
    ]
    for line in zip(*stacks, strict=True):
        print(printable("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)).rstrip()))
