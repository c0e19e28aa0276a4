"""Prints and writes the results of a batch or an optimisation, as the options ask."""

import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from demihull.client import Client
from demihull.files import check_output, write_output
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError
from demihull.tables import csv_text, xlsx_bytes
from demihull.v1.batch_pb2 import Batch, CaseResult, Optimisation
from demihull_cli.batches import optimum, results
from demihull_cli.case_options import ReportOption, option
from demihull_cli.hull_export import export_format
from demihull_cli.output import CsvOption, Format, JsonOption, as_document, chosen_format, tell

_TABLE_SUFFIXES = (".csv", ".xlsx", ".json")


@dataclass(frozen=True)
class Delivery:
    """A command takes these options through `with_options(delivery=Delivery)`."""

    as_json: JsonOption = False
    as_csv: CsvOption = False
    output: Annotated[
        Path | None, option("Output", "FILE", "Write the results as .csv, .xlsx or .json.", "--output", "-o")
    ] = None
    report: ReportOption = None
    best_hull: Annotated[
        Path | None, option("Output", "FILE", "Of an optimisation: write the best hull as .stl, .csv or .mlt.")
    ] = None

    def check(self, is_optimisation: bool, inputs: Iterable[str | Path] = ()) -> None:
        """Refuses now what would else be refused after the wait."""
        chosen_format(self.as_json, self.as_csv)
        if self.output and self.output.suffix.lower() not in _TABLE_SUFFIXES:
            raise InvalidInputError(f"{self.output}: the extension is not .csv, .xlsx or .json. Change it.")
        if self.best_hull and not is_optimisation:
            raise InvalidInputError("--best-hull is for an optimisation, and this is a batch of cases. Leave it out.")
        if self.best_hull and self.best_hull.suffix.lower() not in (".stl", ".csv", ".mlt"):
            raise InvalidInputError(f"{self.best_hull}: the extension is not .stl, .csv or .mlt. Change it.")
        paths = [path for path in (self.output, self.report, self.best_hull) if path]
        if len({path.resolve() for path in paths}) < len(paths):
            raise InvalidInputError("Two outputs have the same path. Give each its own.")
        for path in paths:
            check_output(path, inputs=list(inputs))

    def deliver(self, client: Client, batch: Batch) -> None:
        if batch.evaluation_limit:
            self._optimisation(client, batch, client.batches.optimisation(batch.name))
        else:
            self._cases(client, batch)
        for path in filter(None, (self.output, self.report, self.best_hull)):
            tell(f"Wrote {path}")

    def _cases(self, client: Client, batch: Batch) -> None:
        remarks = results.Remarks()

        def fetched() -> Iterable[CaseResult]:
            nonlocal remarks
            remarks = results.Remarks()
            return remarks.noting(client.batches.results(batch.name))

        writers = {Format.CSV: results.as_csv, Format.JSON: results.as_json, Format.TABLE: results.as_text}
        if self.output and (suffix := self.output.suffix.lower()) == ".xlsx":
            write_output(self.output, results.as_xlsx(batch, fetched()))
        elif self.output:
            write_output(self.output, map(str.encode, writers[Format(suffix[1:])](batch, fetched())))
        if self.report:
            from demihull_cli.reports.batch import write_batch_report

            write_batch_report(self.report, batch, fetched(), remarks)
        printed = chosen_format(self.as_json, self.as_csv)
        if printed is not Format.TABLE or not (self.output or self.report):
            sys.stdout.writelines(writers[printed](batch, fetched()))
            sys.stdout.flush()
        remarks.tell()

    def _optimisation(self, client: Client, batch: Batch, optimisation: Optimisation) -> None:
        is_done = optimisation.HasField("best")
        if not is_done and (self.report or self.best_hull):
            raise FailedPreconditionError(
                f"{batch.name} has no best design yet. Wait for it or, if it was cancelled, retry it."
            )
        document = json.dumps(as_document(batch) | as_document(optimisation), indent=2) + "\n"
        history = optimum.history_table(optimisation)
        if self.output:
            suffix = self.output.suffix.lower()
            text = document if suffix == ".json" else csv_text(*history)
            write_output(self.output, xlsx_bytes(*history) if suffix == ".xlsx" else text.encode())
        hulls = list(dict.fromkeys(place.hull for place in optimisation.best.outcome.prediction.placements))
        if self.report:
            from demihull_cli.reports.optimisation import write_optimisation_report

            write_optimisation_report(self.report, client, batch, optimisation)
        if self.as_json or self.as_csv:
            sys.stdout.write(document if self.as_json else csv_text(*history))
        elif is_done:
            sys.stdout.write(optimum.as_text(optimisation))
        sys.stdout.flush()
        for warning in optimisation.warnings:
            tell(f"warning: {optimum.with_keys(warning.message)}")
        if not is_done:
            tell(f"warning: {batch.name} has no best design yet. --csv prints the {len(history[1]):,} tried so far.")
        elif not self.best_hull:
            tell(f"note: the best design's hull is {' and '.join(hulls)}. --best-hull writes it as a file.")
        elif len(hulls) > 1:
            raise InvalidInputError("The craft has different hulls, which did not change. Leave out --best-hull.")
        else:
            write_output(self.best_hull, client.geometry.export_hull(hulls[0], export_format(self.best_hull, None)))
