"""Finds the unit in the heading of a tank's record."""

import re
from functools import lru_cache
from itertools import pairwise, product

from demihull import units
from demihull.units import normalised

_UNITS = (
    units.keys(
        "length",
        "time",
        "speed",
        "force",
        "moment",
        "angle",
        "pressure",
        "frequency",
        "temperature",
        "ratio",
        "density",
    )
    | units.TEMPERATURE_KEYS
)
# At the end of a name these are more often fore, or a subscript.
_NOT_ENDINGS = {"f", "k", "of", "oc"}
_RAW_UNITS = {"v", "volt", "volts", "mv", "mv_v", "ma", "counts", "bits"}
_ALSO_WORDS = {"in", "min", "second", "bar", "g", "of"}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_FULL_WIDTH = str.maketrans("（）［］", "()[]")
_QUALIFIER = re.compile(
    r"port|stbd|starboard|fore|fwd|aft|bow|stern|left|right|inner|outer|raw|filtered|measured|mean|total|[xyz]|.*\d.*|"
)
_DEGREES = re.compile(r"(.+?)(?: in)?[ ,/_]*([°º] ?[CFK]|[℃℉])|(T_?w?(?:ater)?) ?[,/] ?([FK])", re.IGNORECASE)
_WATER_DEGREES = re.compile(r"(T[ _]?w(?:ater)?|water[ _]?T)[ _]([CFK])", re.IGNORECASE)
_CAPITAL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_WORD_ENDS = re.compile(_CAPITAL.pattern + r"|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])")


def factor_of(unit: str, quantity: str) -> float | None:
    """The SI value of one `unit`, but degrees for an angle. None if it is no unit of that quantity."""
    if quantity == "temperature":
        return (units.temperature_scale(unit) or (None,))[0]
    return units.tank_factor(quantity, _key(unit))


def is_unit(text: str) -> bool:
    return (key := _key(text)) in _UNITS or key in _RAW_UNITS or bool(units.scale_in(text))


@lru_cache(4096)
def split_heading(heading: str, unit: str = "") -> tuple[tuple[str, ...], str]:
    """The words of a heading's name, and its unit. A `unit` that the file states apart counts for more."""
    unit = units.scale_in(unit) or unit.strip("()[]{} -")
    heading, scale = units.split_scale(heading.translate(_FULL_WIDTH))
    if scale:
        return split_heading(heading)[0], scale
    # A heading may be just the unit. One letter is more often a force or a factor, and "of" is a word.
    if len(key := units.key(heading)) > 2 and key in units.TEMPERATURE_KEYS:
        return (), unit or heading.strip("()[]{} ")
    if degrees := _WATER_DEGREES.fullmatch(heading):
        return ("t", "water"), unit or degrees[2]
    for match in reversed(list(_BRACKETS.finditer(heading))):
        text = match[1].strip().removeprefix("in ")
        # What is not a known qualifier may be a unit that is not known, which must not pass for SI.
        if is_unit(text) or not _QUALIFIER.fullmatch(_key(text)):
            return _words(heading.replace(match[0], " ")), unit or text
    # "Drag_daN" is read as it stands, and only then "DragKgf" as two words.
    if degrees := _DEGREES.fullmatch(heading):
        return _words(degrees[1] or degrees[3]), unit or degrees[2] or degrees[4]
    for name, count in product((heading, _CAPITAL.sub(" ", heading)), (3, 2, 1)):
        words = units.key(name).split("_")
        if len(words) > count and is_unit(ending := "_".join(words[-count:])) and ending not in _NOT_ENDINGS:
            tail = r"[\W_]+" + r"[\W_]*".join(map(re.escape, words[-count:])) + r"\W*$"
            return _words(re.sub(tail, "", name, flags=re.I)), unit or ending
    return _words(heading), unit


def unit_among(words: tuple[str, ...], quantity: str) -> str:
    """A unit in the middle of a name, as in "drag kgf filtered"; or the name itself, as in "millis"."""
    # After a number it is a gauge's range or place, as in "load cell 5kg". "Type K" is a thermocouple.
    words = tuple(word for before, word in pairwise(("", *words)) if not before.isdigit() and before != "type")
    pairs = map("_".join, pairwise(words))
    return next((each for each in (*pairs, *words) if each not in _ALSO_WORDS and factor_of(each, quantity)), "")


def _key(unit: str) -> str:
    # No model pulls meganewtons, and loggers write their headings in either case.
    return "mN" if (key := units.key(unit)) == "mn" else key


def _words(name: str) -> tuple[str, ...]:
    return tuple(filter(None, normalised(_WORD_ENDS.sub(" ", name)).split("_")))
