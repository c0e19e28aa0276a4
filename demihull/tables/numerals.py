"""Reads numbers however a locale spells them, and refuses to guess at one like 1,234."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from demihull.arrays import Floats

EITHER_MARK = frozenset(".,")
"""The decimal marks of a program that never parts thousands."""

_LONGEST = 400
_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eEdD][+-]?\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_HUNDREDS = re.compile(r"[+-]?[1-9]\d\d")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[.,' ’])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d*)?")
_PLAIN_CHARACTERS = re.compile(r"[-+.,0-9eE\t]*+")
_MINUS = str.maketrans("−–‐‑", "----")


class AmbiguousNumberError(ValueError):
    """A number that means one thing with decimal points and another with decimal commas."""


@dataclass(frozen=True)
class NumberStyle:
    """What a point and a comma are known to mean in one table."""

    decimal_marks: frozenset[str] = frozenset(".")
    group_marks: frozenset[str] = frozenset()
    assumed: bool = False
    """No cell showed which the decimal mark is."""

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> "NumberStyle":
        """Learns from the cells that can be read only one way."""
        decimal: set[str] = set()
        group: set[str] = set()
        for cell in cells:
            if not (("," in cell and "," not in decimal) or ("." in cell and "." not in decimal)):
                continue
            text = _tidy(cell)
            if _EITHER_WAY.fullmatch(text):
                continue
            marks = set(text) & set(".,")
            if grouped := _GROUPED.fullmatch(text):
                group.add(grouped["group"])
                decimal |= marks - {grouped["group"]}
            elif _PLAIN.fullmatch(text):
                decimal |= marks
        if not decimal:
            return cls(frozenset(".," if separator == ";" else ".") - group, frozenset(group), assumed=True)
        if decimal == {"."} and separator == ",":
            group.add(",")
        return cls(frozenset(decimal), frozenset(group))

    def checked_against(self, rows: Iterable[Sequence[str | float]]) -> "NumberStyle":
        """Doubts an assumed mark if a column holds both 600 and 1.200, as whole numbers with separators do."""
        if not self.assumed:
            return self
        hundreds: set[int] = set()
        padded: set[tuple[int, str]] = set()
        for row in rows:
            for column, text in enumerate(map(str, row)):
                if _HUNDREDS.fullmatch(text):
                    hundreds.add(column)
                elif text.endswith("0") and (unsure := _EITHER_WAY.fullmatch(text)):
                    padded.add((column, unsure[1]))
        doubted = {mark for column, mark in padded if column in hundreds} & self.decimal_marks
        return replace(self, group_marks=self.group_marks | doubted)

    def parse_plain(self, cells: list[str]) -> Floats | None:
        """A whole column at once, if every cell is a finite number that needs no thought."""
        text = "\t".join(cells)
        doubtful = [mark for mark in ".," if mark not in self.decimal_marks - self.group_marks and mark in text]
        if doubtful or not _PLAIN_CHARACTERS.fullmatch(text):
            return None
        try:
            values = np.array(text.replace(",", ".").split("\t"), dtype=np.float64)
        except ValueError:
            return None
        return values if len(values) == len(cells) and np.isfinite(values).all() else None

    def parse(self, cell: str) -> float | None:
        """The finite number that `cell` spells, if any. Raises AmbiguousNumberError."""
        text = _tidy(cell)
        if unsure := _EITHER_WAY.fullmatch(text):
            mark = unsure[1]
            if (mark in self.decimal_marks) == (mark in self.group_marks):
                raise AmbiguousNumberError(
                    f"could be {text.replace(mark, '.')} or {text.replace(mark, '')}. "
                    "Save the table with one decimal mark and no thousands separators."
                )
            if mark in self.group_marks:
                text = text.replace(mark, "")
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped["group"], "")
        elif not _PLAIN.fullmatch(text):
            return None
        value = float(text.replace(",", ".").lower().replace("d", "e"))
        return value if math.isfinite(value) else None


def looks_numeric(cell: str | float) -> bool:
    """Whether the cell is a number in any locale."""
    if not isinstance(cell, str):
        return True
    text = _tidy(cell)
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def _tidy(cell: str) -> str:
    if len(cell) > _LONGEST:
        return ""
    if not cell.isascii():
        # Full-width digits and no-break spaces become plain ones, but a power must not become a digit.
        cell = "".join(c if c in "¹²³" else unicodedata.normalize("NFKC", c) for c in cell).translate(_MINUS)
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.removeprefix("'")
