"""LabVIEW's measurement files, after National Instruments' specification of .lvm.

Each writing adds a segment, which may have a header of its own. There is a column of x for each channel, one for all,
or an empty one, and then the header's X0 and Delta_X give the times.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Row, Sheet
from demihull.tables.numerals import EITHER_MARK, NumberStyle, looks_numeric
from demihull.tables.swelling import Allowance
from demihull.wording import named
from demihull_analysis.records.binary import within_limit
from demihull_analysis.records.cells import channel_in, check_size, is_value, numbers_in
from demihull_analysis.records.clock import clock_seconds
from demihull_analysis.records.preamble import facts_in
from demihull_analysis.records.recording import Channel, Recording
from demihull_analysis.records.roles import fitness
from demihull_analysis.records.units import factor_of

MARK = "LabVIEW Measurement"
_X = "X_Value"
_OF_CHANNELS = ("Samples", "Date", "Time", "Y_Unit_Label", "X_Unit_Label", "X_Dimension", "X0", "Delta_X")
_ESCAPE = re.compile(r"\\(09|0A|0D|2C|5C)")
_PAUSE_S, _DAY_S = 2.0, 86400.0
_NO_ROW = Row(0, [])


def separator_of(text: str) -> str:
    """The one after a tag, since a spreadsheet that saves the file again leaves the Separator's word as it was."""
    found = re.search(r"(?m)^(?:Separator|Writer_Version|X_Value)([\t,;])", text[:20_000])
    return found[1] if found else "\t"


@dataclass(eq=False)
class _Segment:
    sheet: Sheet
    tags: dict[str, Row]
    headings: Row
    rows: list[Row] = field(default_factory=list)

    @cached_property
    def width(self) -> int:
        """Without the comments."""
        cells = self.headings.cells
        return cells.index("Comment") if "Comment" in cells else max(at for at, cell in enumerate(cells) if cell) + 1

    def text(self, tag: str, column: int) -> str:
        """Where each channel has a column of x, its properties stand above that or above its own."""
        row = self.tags.get(tag, _NO_ROW)
        is_beside_x = column > 1 and self.headings[column - 1] == _X
        return _unescaped(row[column] if row[column] != "" or not is_beside_x else row[column - 1])

    def number(self, tag: str, column: int) -> float | None:
        text = self.text(tag, column)
        value = NumberStyle(EITHER_MARK).parse(text)
        return value if value is not None and abs(value) < 1e15 else None

    def axis(self, column: int) -> "_Axis":
        x = column - 1 if self.headings[column - 1] == _X else 0
        timing = self.number("X0", column), self.number("Delta_X", column)
        # One column of x for all holds for the first channel, and for those that are timed like it.
        is_written = self.rows[0][x] != "" and timing[1] in (None, self.number("Delta_X", x + 1))
        return _Axis(self, x if is_written else None, *timing, self.text("Time", x + 1 if is_written else column))


@dataclass(frozen=True)
class _Axis:
    segment: _Segment
    column: int | None
    start: float | None
    step: float | None
    stamp: str

    def values(self) -> Floats:
        if self.column is not None:
            return numbers_in(self.segment.sheet, self.segment.rows, self.column)
        return (self.start or 0.0) + (self.step or 0.0) * np.arange(len(self.segment.rows), dtype=float)


def read_labview(sheet: Sheet) -> Recording:
    notes: list[Row] = []
    segments = list(_segments(sheet, notes))
    last = segments[-1] if segments else None
    if cut_off := bool(last and last.rows and sheet.ends_mid_line and len(last.rows[-1].cells) < last.width):
        segments[-1].rows.pop()
    if not (segments := [each for each in segments if each.rows]):
        raise InvalidInputError(f"{sheet.source}: there are no rows under the header. Add some.", reason="EMPTY_FILE")
    places: dict[tuple[str, str, int], list[tuple[_Segment, int]]] = {}
    # Headings that are not repeated could stand over any number of segments that hold next to nothing.
    Allowance(sheet.source, 20_000 + sum(len(row.cells) for row in sheet.rows), "channels and segments").spend(
        sum(segment.width for segment in segments)
    )
    for segment in segments:
        check_size(sheet, segment.rows, segment.width)
        _check_rows(segment)
        seen: Counter[tuple[str, str]] = Counter()
        for column in range(1, segment.width):
            if segment.headings[column] != _X:
                key = _unescaped(segment.headings[column]), segment.text("Y_Unit_Label", column)
                seen[key] += 1
                places.setdefault((*key, seen[key]), []).append((segment, column))
        check_size(sheet, sheet.rows, len(places))
    return Recording(within_limit(_channels(sheet, places), sheet.source), facts_in(notes) | {"cut_off": cut_off})


def _segments(sheet: Sheet, notes: list[Row]) -> Iterator[_Segment]:
    """Each gains its rows after it is yielded."""
    tags: dict[str, Row] = {}
    segment, in_header, in_special = None, True, False
    for row in sheet.rows:
        if (tag := str(row[0])) in ("***Start_Special***", "***End_Special***") or in_special:
            in_special = tag != "***End_Special***"
        elif tag == _X:
            yield (segment := _Segment(sheet, dict(tags), row))
            in_header = False
        elif segment and not in_header and (not tag or is_value(tag) or _is_sample(row)):
            segment.rows.append(row)
        elif tag == "***End_of_Header***":
            # The headings need not be repeated.
            if segment:
                yield (segment := _Segment(sheet, dict(tags), segment.headings))
                in_header = False
        elif not row.is_comment:
            if tag == "Channels":
                tags = {key: each for key, each in tags.items() if key not in ("Date", "Time")}
            if tag in _OF_CHANNELS:
                tags[tag] = row
            elif tag in ("Notes", "Description") and len(notes) < 100:
                lines = re.split(r"[\n\r;]|, ", _unescaped(row[1])[:2000])
                notes += [Row(row.number, [line.strip()]) for line in lines]
            in_header = in_header or tag == "Channels"


def _is_sample(row: Row) -> bool:
    """Though its x is spoilt."""
    return row[0] not in (*_OF_CHANNELS, "Channels", "Notes") and "_" not in str(row[0]) and looks_numeric(row[1])


def _check_rows(segment: _Segment) -> None:
    for row in segment.rows:
        if sum(map(looks_numeric, row.cells[segment.width :])) > (segment.headings[segment.width] == "Comment"):
            problem = f"there are more numbers than the {segment.width} headings. Save the file with tabs between them."
            raise segment.sheet.error(row, None, problem)


def _channels(sheet: Sheet, places: dict[tuple[str, str, int], list[tuple[_Segment, int]]]) -> Iterator[Channel]:
    """In the file's order, so that a column has the number that a spreadsheet would show."""
    firsts = {key: channel_in(sheet, at[0][0].rows, at[0][1], *key[:2]) for key, at in places.items()}
    has_own_time = any(fitness(each, "time") > 1 for each in firsts.values())
    groups: dict[tuple[object, ...], str] = {}
    further = []
    for key, at in places.items():
        axes = [segment.axis(column) for segment, column in at]
        shared = tuple(each if each.column is None else (each.segment, each.column) for each in axes)
        is_filled = any(row[index] != "" for each, index in at for row in each.rows)
        shared = shared if is_filled else ()
        is_new, group = shared not in groups, groups.setdefault(shared, str(len(groups) + 1))
        segment, column = at[0]
        rows = [row for each, _ in at for row in each.rows]
        if (is_new and is_filled) or segment.headings[column - 1] == _X:
            clock = _clock(axes, column, group, rows, has_own_time)
            if segment.headings[column - 1] == _X:
                yield clock if is_filled else replace(clock, count=0)
            else:
                further.append(clock)
        read = partial(_joined_numbers, at)
        joined = replace(firsts[key], count=len(rows) * is_filled, read=read, rows=rows, texts=list)
        yield replace(joined if len(at) > 1 else firsts[key], group=group)
    yield from further


def _joined_numbers(places: list[tuple[_Segment, int]]) -> Floats:
    return np.concatenate([numbers_in(segment.sheet, segment.rows, column) for segment, column in places])


def _clock(axes: list[_Axis], column: int, group: str, rows: list[Row], has_own_time: bool) -> Channel:
    first = axes[0]
    dimension, unit = (first.segment.text(tag, column) for tag in ("X_Dimension", "X_Unit_Label"))
    if dimension not in ("", "Time"):
        words = ("x",) if dimension == "Length" or factor_of(unit, "length") else (dimension.lower(),)
        return Channel(
            _X, words, unit, len(rows), lambda: np.concatenate([each.values() for each in axes]), group=group
        )
    times = cache(partial(_times, axes))
    known = first.column is not None or bool(first.step)
    # Unless it is told the rate, LabVIEW counts the samples, and calls that seconds.
    is_counted = known and first.step == 1 and bool(np.all(np.diff(times()[:20]) == 1))
    doubt = ""
    if is_counted:
        doubt = f"steps by 1 s, as it does if LabVIEW is not told the rate. If that is wrong, give {named('rate_hz')}."
    elif known and len(axes) > 1:
        steps = np.diff(times())
        if pauses := np.sum(steps > _PAUSE_S + 10 * np.median(steps)):
            doubt = f"shows {pauses + 1} recordings with pauses between them. If they are several runs, split the file."
    count = len(rows) if known and not (is_counted and has_own_time) else 0
    return Channel(_X, ("x", "value"), unit or "s", count, times, group=group, rows=rows, doubt=doubt)


def _times(axes: list[_Axis]) -> Floats:
    """Where x starts afresh, a segment is placed by its time of day, or else straight after the last."""
    stamps = clock_seconds([each.stamp[:40] for each in axes])
    pieces: list[Floats] = []
    shift, start, end, last_stamp = 0.0, np.nan, np.nan, np.nan
    for axis, stamp in zip(axes, stamps, strict=True):
        for x in _writings(axis):
            if not len(known := x[np.isfinite(x)]):
                pieces.append(x)
                continue
            step = (known[-1] - known[0]) / (len(known) - 1) if len(known) > 1 else axis.step or 1.0
            if known[0] + shift <= end:
                stamped = start + (stamp - last_stamp) % _DAY_S
                is_believed = stamped > end + (step / 2 if len(known) > 1 else 0) and stamped - start < _DAY_S / 2
                shift = (stamped if is_believed else end + step) - known[0]
            pieces.append(x + shift)
            start, end, last_stamp = known[0] + shift, known[-1] + shift, stamp
    return np.concatenate(pieces)


def _writings(axis: _Axis) -> list[Floats]:
    """Under a single header, x may start afresh with each writing."""
    x = axis.values()
    count = int(axis.segment.number("Samples", (axis.column or 0) + 1) or 0)
    if 1 < count < len(x) and np.all(x[::count] == x[0]):
        return np.split(x, range(count, len(x), count))
    return [x]


def _unescaped(cell: object) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), str(cell))
