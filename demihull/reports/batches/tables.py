"""A batch's results as rows, one for each case and speed, and as the files that hold them."""

import json
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from demihull.cases.batches.parameters import with_keys
from demihull.notices import Notice
from demihull.reports.batches.power_columns import POWER_COLUMNS, power_fields, power_values, warnings_of
from demihull.reports.batches.progress import state_name
from demihull.reports.documents import as_document
from demihull.reports.resistance.tables import POINT_FIELDS, point_values
from demihull.reports.text import printable
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.status import from_status
from demihull.tables import csv_text, xlsx_bytes
from demihull.tables.writing import Value
from demihull.v1.batch_pb2 import Batch, CaseResult
from demihull.v1.solver_pb2 import Method
from demihull.wording import quoted, worded

_ROWS_IN_A_SHEET = 2**20 - 1
_ROWS_AT_ONCE = 2000
_MOST_LINES = 20
_KNOWN_WITH_NO_EQUILIBRIUM = ("froude", "speed_m_s", "depth_froude", "no_equilibrium")
_CASE_COLUMNS = ("objective_value", "objective_uncertainty", "method", "version", "warnings", "error")


def header(batch: Batch) -> list[str]:
    return ["case", *POINT_FIELDS, *POWER_COLUMNS, *batch.parameters, *_CASE_COLUMNS]


def parameter_values(batch: Batch, result: CaseResult) -> list[Value]:
    return [result.numbers.get(name, result.texts.get(name)) for name in batch.parameters]


def failure_of(result: CaseResult) -> str:
    """A template."""
    return with_keys(from_status(result.error).template)


def rows(batch: Batch, results: Iterable[CaseResult]) -> Iterator[list[Value]]:
    """A case that failed has one row, with its reason and no numbers. One that is not done has none.

    A speed with no equilibrium has no figures either, or sorting a sheet would rank those of a craft held at rest.
    """
    for result in results:
        if result.state == Batch.STATE_FAILED:
            blanks: list[Value] = [None] * (len(POINT_FIELDS) + len(POWER_COLUMNS))
            rest: list[Value] = [None, None, "", "", "", worded(failure_of(result))]
            yield [result.label, *blanks, *parameter_values(batch, result), *rest]
        outcome, prediction = result.outcome, result.outcome.prediction
        of_case = [
            *parameter_values(batch, result),
            outcome.objective_value if outcome.HasField("objective_value") else None,
            outcome.objective_uncertainty if outcome.HasField("objective_uncertainty") else None,
            Method.Name(prediction.method),
            prediction.version,
            " ".join(warnings_of(outcome)),
            "",
        ]
        for index, point in enumerate(prediction.points):
            values: Sequence[Value] = point_values(point)
            if point.no_equilibrium:
                named = zip(POINT_FIELDS, values, strict=True)
                values = [value if name in _KNOWN_WITH_NO_EQUILIBRIUM else None for name, value in named]
            yield [result.label, *values, *power_values(outcome, index), *of_case]


def as_csv(batch: Batch, results: Iterable[CaseResult]) -> Iterator[str]:
    yield csv_text(header(batch), ())
    remaining = rows(batch, results)
    while some := list(islice(remaining, _ROWS_AT_ONCE)):
        yield csv_text((), some).removeprefix("\n")


def as_xlsx(batch: Batch, results: Iterable[CaseResult]) -> bytes:
    remaining = rows(batch, results)
    workbook = xlsx_bytes(header(batch), islice(remaining, _ROWS_IN_A_SHEET))
    if next(remaining, None):
        raise InvalidInputError(
            f"The results have more than {_ROWS_IN_A_SHEET:,} rows, which is all that a sheet holds. Write CSV.",
            reason="LIMIT_EXCEEDED",
        )
    return workbook


def as_json(batch: Batch, results: Iterable[CaseResult]) -> Iterator[str]:
    """The batch's fields, then `points` with a row a line, then `cases` with all else that is known of each."""
    yield json.dumps(as_document(batch), indent=2).removesuffix("\n}") + ',\n  "points": ['
    with tempfile.SpooledTemporaryFile(2**22, "w+", encoding="utf-8") as cases:
        before_point = before_case = "\n    "
        for result in results:
            for index, point in enumerate(result.outcome.prediction.points):
                yield before_point + json.dumps(
                    {"case": result.label, **dict(zip(POINT_FIELDS, point_values(point), strict=True))}
                    | power_fields(result.outcome, index)
                )
                before_point = ",\n    "
            cases.write(before_case + json.dumps(_without_points(result)))
            before_case = ",\n    "
        yield '\n  ],\n  "cases": ['
        cases.seek(0)
        yield from iter(lambda: cases.read(2**16), "")
    yield "\n  ]\n}\n"


def main_rows(batch: Batch, results: Iterable[CaseResult]) -> Iterator[list[str]]:
    """The main columns, rounded, under their headings."""
    titles = {"froude": "Fn", "speed_m_s": "m/s", "wave_resistance_n": "Wave N", "total_resistance_n": "Total N"}
    titles |= {"wave_interference_factor": "τ", "sinkage_m": "Sinkage m", "trim_deg": "Trim °"}
    styles = dict.fromkeys(titles, "z.3f") | {
        "wave_resistance_n": ".6g",
        "total_resistance_n": ".6g",
        "sinkage_m": "z.4f",
    }
    every = header(batch)
    all_rows = rows(batch, results)
    top = list(islice(all_rows, _ROWS_AT_ONCE))
    for name, title in {"brake_power_w": "Brake W", "speed_reached_m_s": "Reaches m/s"}.items():
        if any(row[every.index(name)] is not None for row in top):
            titles[name], styles[name] = title, ".0f" if name == "brake_power_w" else ".3f"
    names = ["case", *batch.parameters, *titles]
    indices, flag = [every.index(name) for name in names], every.index("no_equilibrium")

    def cells(row: Sequence[Value]) -> list[str]:
        shown = [cell_text(row[index], styles.get(name, ".6g")) for name, index in zip(names, indices, strict=True)]
        if row[-1]:
            return [*shown[: -len(titles)], "failed"]
        return [*shown[: 2 - len(titles)], "no equilibrium"] if row[flag] else shown

    yield [titles.get(name, printable(name)) for name in names]
    yield from map(cells, chain(top, all_rows))


def as_text(batch: Batch, results: Iterable[CaseResult]) -> Iterator[str]:
    """Aligned to suit the first rows."""
    remaining = main_rows(batch, results)
    first = list(islice(remaining, _ROWS_AT_ONCE + 1))
    widths = [max(len(row[index]) for row in first if index < len(row)) for index in range(len(first[0]))]
    for row in chain(first[:1], [["-" * width for width in widths]], first[1:], remaining):
        yield "  ".join(map(str.rjust, row, widths)).rstrip() + "\n"


def cell_text(value: Value, style: str = ".6g") -> str:
    return "" if value is None else printable(value) if isinstance(value, str) else format(value, style)


class Remarks:
    """What a reader of the results should be told, gathered while they pass."""

    def __init__(self) -> None:
        self._states: Counter[str] = Counter()
        self._counts: Counter[str] = Counter()
        self._first: dict[str, tuple[str, str]] = {}
        self.failures: list[tuple[str, str]] = []
        """The label and the reason of the first few."""

    def noting(self, results: Iterable[CaseResult]) -> Iterator[CaseResult]:
        for result in results:
            self._states[state_name(result.state)] += 1
            if result.state == Batch.STATE_FAILED and len(self.failures) < _MOST_LINES:
                self.failures.append((result.label, failure_of(result)))
            for code, message in warnings_of(result.outcome).items():
                self._counts[code] += 1
                self._first.setdefault(code, (result.label, message))
            yield result

    def warnings(self) -> list[Notice]:
        warnings = [
            Notice(
                code,
                f"{f'{count:,} cases, such as case' if (count := self._counts[code]) > 1 else 'Case'} {label}: {text}",
            )
            for code, (label, text) in self._first.items()
        ]
        failures = [f"Case {label} failed: {reason}" for label, reason in self.failures]
        if more := self._states["failed"] - len(self.failures):
            failures.append(f"{more:,} more failed. The {quoted('error')} column of the CSV has each reason.")
        left_out = {
            "not done yet": self._states["queued"] + self._states["running"],
            "cancelled": self._states["cancelled"],
        }
        return [
            *warnings,
            *(Notice("CASE_FAILED", text) for text in failures),
            *(
                Notice(
                    "CASES_LEFT_OUT", f"{count:,} of the {self._states.total():,} cases are left out: they are {why}."
                )
                for why, count in left_out.items()
                if count
            ),
        ]


def _without_points(result: CaseResult) -> dict[str, Any]:
    bare = CaseResult.FromString(result.SerializeToString())
    if bare.HasField("outcome"):
        bare.outcome.prediction.ClearField("points")
    document = as_document(bare)
    document.get("outcome", {}).get("prediction", {}).pop("points", None)
    return document
