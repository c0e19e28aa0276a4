"""A result in the making: what it comes from, its water and its findings."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from google.protobuf.message import Message

from demihull import __version__
from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages
from demihull.v1.analysis_pb2 import Record, Result, Trace
from demihull.v1.analysis_records_pb2 import ColumnChoice, ModelCondition, RecordReading
from demihull.v1.analysis_records_pb2 import Span as SpanMessage
from demihull.wording import command, storable
from demihull_analysis.findings import Findings, Plot, Span
from demihull_analysis.records.columns import Choice, Columns
from demihull_analysis.records.reading import read_recording
from demihull_analysis.records.recording import is_set, number_in
from demihull_analysis.signals.means import Estimate
from demihull_analysis.store import Store
from demihull_analysis.towing import Overrides

UNFILED = "unfiled"
_PLOTTED_POINTS = 1600


class Draft:
    def __init__(self, store: Store, campaign: str) -> None:
        if campaign != campaign.strip() or not campaign.isprintable():
            raise InvalidInputError(
                f"The campaign's name {campaign!r} has a character that does not print, or a space at one end. "
                "Choose another.",
                reason="FIELD_INVALID",
                field="campaign",
            )
        self.store = store
        self.result = Result(campaign=campaign or UNFILED, version=__version__)
        self.findings = Findings(f"Campaign {self.result.campaign!r}")
        self._first: Columns | None = None

    def open(self, name: str, choices: Iterable[ColumnChoice] = (), rate: float | None = None) -> Columns:
        """Reads a raw file. A second one, such as a calibration, keeps its findings to itself."""
        record = self.store.record(name)
        recording = read_recording(self.store.content(name), record.file_name)
        record.simulated |= is_set(recording.attributes, "simulated")
        findings = Findings(record.file_name) if self.result.records else self.findings
        findings.source = record.file_name
        self._add(record)
        if is_set(recording.attributes, "interrupted") or is_set(recording.attributes, "cut_off"):
            findings.warn("INTERRUPTED", "The recording was interrupted, so the run may be incomplete.")
        columns = Columns(
            recording, [Choice(each.role, list(each.columns), each.unit) for each in choices], findings, rate
        )
        self._first = self._first or columns
        return columns

    def read(self, reading: RecordReading, speed: float) -> tuple[Columns, Overrides]:
        """`speed` [m/s] is the request's, or 0."""
        columns = self.open(reading.record, reading.columns, reading.rate_hz or None)
        zeroed = reading.zeroed or is_set(columns.recording.attributes, "zeroed")
        return columns, Overrides(speed or None, span_of(reading, "window"), span_of(reading, "zero_window"), zeroed)

    def describe(self, given: ModelCondition, columns: Columns) -> None:
        """The model's condition, as it is given or else as the file has it."""
        facts = columns.recording.attributes
        stated: dict[str, Any] = {name: number_in(facts, name) for name in ("heel_deg", "yaw_deg")}
        variant = storable(str(facts.get("variant", ""))[:200])
        self.result.condition.CopyFrom(ModelCondition(variant=variant, **stated))
        self.result.condition.MergeFrom(given)

    def draw_on(self, source: Result) -> None:
        """Ties this result to an earlier one, whose files, mark and doubts become its own."""
        self.result.sources.append(source.name)
        self.result.simulated |= source.simulated
        for record in source.records:
            self._add(record)
        if codes := sorted({warning.code for warning in source.warnings} - {"SIMULATED"}):
            self.findings.warn("SOURCE_WARNED", f"{label_of(source)} ({source.name}) has warnings: {', '.join(codes)}.")

    def earlier(self, name: str, kind: str, field: str) -> Result:
        source = self.store.result(name)
        if (found := source.WhichOneof("outcome")) != kind:
            message = f"{name} is a {found} result, and this needs a {kind} result. See {command('analyse list')}."
            raise InvalidInputError(message.replace("_", "-"), reason="WRONG_KIND", field=field)
        self.draw_on(source)
        return source

    def finish(self, kind: str, settings: Message, outcome: Message, method: str, subject: str | None = None) -> Result:
        """Stores the result. By default its subject is its first file: see `Store.add_result`."""
        result, findings = self.result, self.findings
        getattr(result, f"{kind}_settings").CopyFrom(settings)
        getattr(result, kind).CopyFrom(outcome)
        result.method = method
        if result.simulated:
            result.warnings.add(code="SIMULATED", message="These data are simulated, not measured.")
        result.warnings.extend(notice_messages(findings.warnings))
        if read := "; ".join(f"{role} from {', '.join(names)}" for role, names in findings.columns.items()):
            result.notes.add(code="COLUMNS", message=f"Read {read}.")
        if self._first and (unused := self._first.unused()):
            result.notes.add(code="COLUMNS_UNUSED", message=f"Not used: {self._first.listed(unused)}.")
        result.notes.extend(notice_messages(findings.notes))
        result.traces.extend(map(_trace, findings.plots))
        speed = getattr(outcome, "speed_m_s", 0.0) if kind in ("run", "seakeeping") else 0.0
        return self.store.add_result(result, result.records[0].sha256 if subject is None else subject, speed)

    def _add(self, record: Record) -> None:
        self.result.simulated |= record.simulated
        if all(record.name != known.name for known in self.result.records):
            self.result.records.append(record)


def label_of(result: Result) -> str:
    """How a message names a result."""
    is_one_file = len(result.records) == 1 and (not result.sources or not result.condition.variant)
    parts = [result.records[0].file_name if is_one_file else "", result.condition.variant]
    return " ".join(filter(None, parts)) or result.campaign


def same_condition(one: ModelCondition, other: ModelCondition) -> bool:
    return (
        one.variant == other.variant
        and max(abs(one.heel_deg - other.heel_deg), abs(one.yaw_deg - other.yaw_deg)) < 0.05
    )


def given(message: Any, field: str) -> Any:
    """An optional field's value, or None."""
    return getattr(message, field) if message.HasField(field) else None


def span_of(message: Any, field: str) -> Span | None:
    if (span := given(message, field)) is None:
        return None
    if span.end <= span.start:
        problem = f"The {field.replace('_', ' ')} runs from {span.start:g} to {span.end:g}. Give the lower end first."
        raise InvalidInputError(problem, reason="FIELD_INVALID", field=field)
    return span.start, span.end


def with_uncertainty(name: str, unit: str, estimate: Estimate | None) -> dict[str, Any]:
    """The pair of fields such as `sinkage_m` and `sinkage_uncertainty_m`."""
    if estimate is None:
        return {}
    suffix = f"_{unit}" if unit else ""
    return {f"{name}{suffix}": estimate.value, f"{name}_uncertainty{suffix}": estimate.uncertainty}


def rows(**columns: Floats) -> list[dict[str, Any]]:
    """The fields of a message for each row. NaN leaves a field unset."""
    table = zip(*(values.tolist() for values in columns.values()), strict=True)
    return [{name: v for name, v in zip(columns, row, strict=True) if math.isfinite(v)} for row in table]


def _trace(plot: Plot) -> Trace:
    abscissa, values = _extremes(plot.abscissa, plot.values)
    fit_abscissa, fit_values = _extremes(*plot.fit) if plot.fit else ([], [])
    window, zero = (
        SpanMessage(start=span[0], end=span[1]) if span else None for span in (plot.window, plot.zero_window)
    )
    return Trace(
        title=plot.title,
        unit=plot.unit,
        abscissa_unit=plot.abscissa_unit,
        abscissa=abscissa,
        values=values,
        fit_abscissa=fit_abscissa,
        fit_values=fit_values,
        window=window,
        zero_window=zero,
    )


def _extremes(abscissa: Floats, values: Floats) -> tuple[list[float], list[float]]:
    """The highest and the lowest sample of each short stretch, so that a spike still shows."""
    size = math.ceil(2 * len(values) / _PLOTTED_POINTS)
    blocks = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(blocks))
    kept = np.union1d(starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1))
    return abscissa[kept].tolist(), values[kept].tolist()
