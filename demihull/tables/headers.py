"""Splits a column's heading into a name and a unit."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from demihull import units
from demihull.units import normalised as normalised

_UNITS = units.keys("length", "speed", "time", "mass", "force", "power", "angle", "density") | units.TEMPERATURE_KEYS
# The rest are also words or symbols, as in "depth_min" and "R_W", and count only alone in brackets.
_SURE_UNITS = _UNITS - {"min", "second", "days", "us", "ns", "g", "lb", "w", "ps", "c", "f", "k", "oc", "of"}
# The others reach the column as its remark.
_IN_A_ROW_OF_UNITS = _UNITS | {"m2", "m3"}
_LONGEST = 200
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


@dataclass(frozen=True)
class Column:
    """`name`, `unit` and `remark` are in lower case (but for mN), with underscores between words."""

    index: int
    heading: str
    """As the file has it."""
    name: str
    """Without the unit: "Half-breadth [mm]" has the name "half_breadth"."""
    unit: str = ""
    remark: str = ""
    """What stood in brackets, if it was no unit that is known."""

    @classmethod
    def headed(cls, index: int, heading: str) -> "Column":
        return replace(cls._parsed(heading[:_LONGEST]), index=index, heading=heading)

    @classmethod
    @lru_cache(4096)
    def _parsed(cls, heading: str) -> "Column":
        index, (rest, scale) = 0, units.split_scale(heading)
        if scale:
            return cls(index, heading, cls._parsed(rest).name, scale)
        plain = unicodedata.normalize("NFKC", heading)
        bracketed = [normalised(text) for text in _BRACKETS.findall(plain)]
        name = normalised(_BRACKETS.sub(" ", plain))
        for text in bracketed:
            words = text.removeprefix("in_").split("_")
            for unit in ("_".join(words), "_".join(words[:2]), words[0], words[-1]):
                if unit in _SURE_UNITS:
                    return cls(index, heading, name, unit)
        words = name.split("_")
        for count in (2, 1):
            # z/T is a ratio to the draught, not a mass in tonnes.
            if len(words) > count and (unit := "_".join(words[-count:])) in _SURE_UNITS - {"t"}:
                return cls(index, heading, "_".join(words[:-count]).removesuffix("_in"), unit)
        if len(words) > 1 and words[-1] in ("f", "k") and words[-2] in ("temperature", "temp"):
            return cls(index, heading, "_".join(words[:-1]), words[-1])
        if len(bracketed) == 1 and (unit := units.key(_BRACKETS.findall(plain)[0])) in _UNITS and bracketed[0]:
            return cls(index, heading, name, unit)
        return cls(index, heading, name, remark="_".join(filter(None, bracketed)))

    @cached_property
    def keys(self) -> tuple[str, str]:
        """What it answers to: its name with and without its unit."""
        return squeezed(self.name), squeezed(self.name + self.unit)


def squeezed(name: str) -> str:
    """A name without its case or its punctuation."""
    return normalised(name).replace("_", "")


def si_factor(unit: str, quantity: str) -> float | None:
    return units.factor(quantity, unit)


def is_unit(text: str) -> bool:
    """Whether a cell is fit for a row of units under the headings."""
    if text == "-" or _BRACKETS.fullmatch(text):
        return True
    return not _IN_A_ROW_OF_UNITS.isdisjoint((normalised(text), text)) or bool(units.scale_in(text))
