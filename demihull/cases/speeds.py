"""Reads lists and ranges of speeds, such as `0.3,0.5`, `0.2:1.0:0.05` and `10:30:2kn`."""

import math
import re

from demihull import units
from demihull.notices import note
from demihull.runtime.errors import InvalidInputError

MOST_SPEEDS = 50_000

_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z][a-z/ _]*(?:-1)?)?", re.ASCII)
# A step rounded to a few digits must still land on the range's end.
ON_THE_END = 1e-3


def parse_froude_numbers(text: str, label: str) -> list[float]:
    """`label` names the option in messages."""
    return _parse(text, label, "0.3,0.5 or 0.2:1.0:0.05", has_units=False)


def parse_speeds(text: str, label: str) -> list[float]:
    """In m/s. A unit holds for one item of the list: a number, or a whole range."""
    return _parse(text, label, "8.5,12 in m/s, 25kn or 10:30:2kn", has_units=True)


def one_speed(text: str, label: str) -> float:
    if len(speeds := parse_speeds(text, label)) > 1:
        raise InvalidInputError(f"{label} is {text[:40]!r}. Give one speed, with a decimal point.")
    return speeds[0]


def note_mixed_units(text: str) -> None:
    """If some items of a list have a unit and some have none."""
    if len({item.strip()[-1:].isalpha() for item in text.split(",")}) > 1:
        note("SPEED_UNIT_ASSUMED", "speeds with no unit of their own are in m/s.")


def _parse(text: str, label: str, examples: str, *, has_units: bool) -> list[float]:
    values: list[float] = []
    for item in text.split(","):
        shown = f"{label} has {item.strip()[:40]!r}"
        matches = [_NUMBER.fullmatch(part.strip().lower()) for part in item.split(":")]
        parts = [(float(match[1]), match[2]) for match in matches if match]
        factors = {units.factor("speed", unit) if has_units else None for _, unit in parts if unit}
        if len(parts) != len(matches) or len(parts) not in (1, 3) or None in factors:
            raise _refusal(f"{shown}, which is not a number or a range. Write it as {examples}.")
        if len(factors) > 1:
            raise _refusal(f"{shown}, which mixes units. Give the range in one unit.")
        numbers = [number for number, _ in parts]
        if not all(0 < number < math.inf for number in numbers):
            raise _refusal(f"{shown}. Give finite numbers above 0.")
        if len(numbers) == 3:
            first, last, step = numbers
            if last < first:
                raise _refusal(f"{shown}, which ends before it starts. Write a range as first:last:step.")
            _refuse_too_many(len(values) + (last - first) / step, label)
            numbers = stepped(first, last, step)
        factor = next(iter(factors), None) or 1.0
        values += [number * factor for number in numbers]
        _refuse_too_many(len(values), label)
    return values


def stepped(first: float, last: float, step: float) -> list[float]:
    """Both ends are in it, so the last step may be short."""
    count = math.ceil((last - first) / step - ON_THE_END)
    # Rounding gives 0.3, where the sum gives 0.30000000000000004.
    return [*(float(f"{first + index * step:.14g}") for index in range(count)), last]


def _refuse_too_many(count: float, label: str) -> None:
    if count > MOST_SPEEDS:
        raise InvalidInputError(
            f"{label} asks for more than {MOST_SPEEDS:,} speeds, which is the limit. Give a longer step, or split "
            "the sweep.",
            reason="LIMIT_EXCEEDED",
        )


def _refusal(message: str) -> InvalidInputError:
    return InvalidInputError(message, reason="SPEEDS_INVALID")
