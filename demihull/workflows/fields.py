"""A service's answer as Python's values and NumPy's arrays, under the names that JSON has."""

from collections.abc import Sequence
from datetime import UTC
from typing import Any, overload

import numpy as np

from demihull.cases.inputs import enum_words
from demihull.reports.documents import Sheet
from demihull.runtime.notice_messages import notices_of


class Fields:
    """A message. A field that is not set is None, an enum is a word, and a list of numbers is an array."""

    def __init__(self, message: Any) -> None:
        self._message = message

    def __dir__(self) -> list[str]:
        return list(self._message.DESCRIPTOR.fields_by_name)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or (field := self._message.DESCRIPTOR.fields_by_name.get(name)) is None:
            raise AttributeError(name)
        value, kind = getattr(self._message, name), field.message_type
        if field.is_repeated and kind:
            if kind.GetOptions().map_entry:
                return dict(value)
            return notices_of(value) if kind.name == "Notice" else Rows(value, kind)
        if field.is_repeated:
            return np.array(value)
        if field.has_presence and not self._message.HasField(name):
            return None
        if kind:
            return value.ToDatetime(UTC) if kind.name == "Timestamp" else Fields(value)
        return enum_words(field.enum_type).get(value, value) if field.enum_type else value

    def __repr__(self) -> str:
        values = {name: value for name in dir(self) if (value := getattr(self, name)) is not None}
        with np.printoptions(threshold=6):
            return f"{self._message.DESCRIPTOR.name}({', '.join(f'{name}={each!r}' for name, each in values.items())})"


class Rows(Sequence[Fields]):
    """Messages of one `kind`. An attribute is that field of them all: an array, with NaN where it is not set."""

    def __init__(self, messages: Sequence[Any], kind: Any) -> None:
        self._messages, self._kind = messages, kind

    def __len__(self) -> int:
        return len(self._messages)

    @overload
    def __getitem__(self, index: int) -> Fields: ...
    @overload
    def __getitem__(self, index: slice) -> "Rows": ...
    def __getitem__(self, index: int | slice) -> "Fields | Rows":
        return Rows(self._messages[index], self._kind) if isinstance(index, slice) else Fields(self._messages[index])

    def __dir__(self) -> list[str]:
        return list(self._kind.fields_by_name)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or (field := self._kind.fields_by_name.get(name)) is None:
            raise AttributeError(name)
        if field.message_type and not field.is_repeated and field.message_type.name != "Timestamp":
            return Rows([getattr(each, name) for each in self._messages], field.message_type)
        values = [getattr(Fields(each), name) for each in self._messages]
        if field.is_repeated:
            return values
        if field.type == field.TYPE_BOOL:
            return np.array(values, dtype=bool)
        return np.array(values, dtype=float if field.type == field.TYPE_DOUBLE else None)

    def __repr__(self) -> str:
        return f"<{len(self)} of {self._kind.name}: {', '.join(self._kind.fields_by_name)}>"

    def columns(self) -> dict[str, Any]:
        """Every field that has one value a row, with those of a message within as "leg.depth_m"."""
        columns: dict[str, Any] = {}
        for name in (field.name for field in self._kind.fields if not field.is_repeated):
            if isinstance(column := getattr(self, name), Rows):
                columns |= {f"{name}.{inner}": values for inner, values in column.columns().items()}
            else:
                columns[name] = column
        return columns


def arrays_of(sheet: Sheet) -> dict[str, Any]:
    """An array for each column. An empty cell is NaN among numbers, and "" among texts."""
    headings, rows = sheet
    arrays = {}
    for heading, cells in zip(headings, list(zip(*rows, strict=True)) or [()] * len(headings), strict=True):
        if any(isinstance(cell, str) for cell in cells):
            arrays[heading] = np.array(["" if cell is None else str(cell) for cell in cells])
        else:
            arrays[heading] = np.array(cells, dtype=bool if {*map(type, cells)} == {bool} else float)
    return arrays
