"""A study's [sweep] table, and the values that it gives each case."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from demihull.cases.batches.parameters import KINDS, LISTS
from demihull.cases.case_file import TOP_KEYS
from demihull.cases.inputs import choice
from demihull.cases.speeds import stepped
from demihull.cases.toml_tables import Keys, as_list_text
from demihull.runtime.errors import InvalidInputError
from demihull.wording import quoted

MOST_CASES = 1_000_000

_SWEPT = {"hull": str, **KINDS}
_VALUES = Keys(_SWEPT)
_RANGE = Keys({"from": float, "to": float, "step": float, "count": int})
_KEYS = Keys({"sampling": str, "samples": int, "seed": int} | dict.fromkeys(_SWEPT, object), TOP_KEYS)
_FORMS = "Give a list, as [6, 8], or a range, as {from = 6, to = 12, step = 0.5}."


@dataclass(frozen=True)
class _Range:
    first: float
    last: float


@dataclass(frozen=True)
class Sweep:
    axes: Mapping[str, Sequence[Any] | _Range]
    samples: int = 0
    """Of a Latin hypercube. With none it is a grid, whose axes are all lists."""
    seed: int = 0

    @property
    def count(self) -> int:
        return self.samples or math.prod(map(len, self._lists))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """In a grid, the last key changes fastest."""
        rows = zip(*self._hypercube(), strict=True) if self.samples else product(*self._lists)
        return (dict(zip(self.axes, row, strict=True)) for row in rows)

    @property
    def _lists(self) -> list[Sequence[Any]]:
        return [axis for axis in self.axes.values() if not isinstance(axis, _Range)]

    def _hypercube(self) -> Iterator[list[Any]]:
        from scipy.stats import qmc

        shares = qmc.LatinHypercube(len(self.axes), rng=self.seed).random(self.samples)
        for (name, axis), share in zip(self.axes.items(), shares.T, strict=True):
            if isinstance(axis, _Range):
                yield _typed(name, (axis.first + share * (axis.last - axis.first)).tolist(), digits=9)
            else:
                yield [axis[min(int(each * len(axis)), len(axis) - 1)] for each in share]


def read_sweep(table: Mapping[str, Any], place: str) -> Sweep:
    values = _KEYS.checked(table, place)
    is_grid = (
        choice(values.pop("sampling", "grid"), ("grid", "latin_hypercube"), f"{place}: {quoted('sampling')}") == "grid"
    )
    if is_grid and {"samples", "seed"} & values.keys():
        raise study_refusal(
            f'{place}: {quoted("samples")} and {quoted("seed")} are not for a grid. Add sampling = "latin-hypercube".'
        )
    samples, seed = values.pop("samples", 0), values.pop("seed", 0)
    if not is_grid and (samples < 1 or seed < 0):
        needs = f"{quoted('samples')} of 1 or more, and a {quoted('seed')} of 0 or more if any"
        raise study_refusal(f"{place}: a Latin hypercube needs {needs}.")
    if not values:
        raise study_refusal(f"{place}: nothing is swept. Add a key, as in separation = [6, 8, 10].")
    return Sweep({name: _axis(name, given, is_grid, place) for name, given in values.items()}, samples, seed)


def _axis(name: str, given: object, is_grid: bool, place: str) -> Sequence[Any] | _Range:
    if isinstance(given, list) and given:
        items = map(as_list_text, given) if name in LISTS else given
        return [_VALUES.checked({name: item}, place)[name] for item in items]
    place = f"{place}: {quoted(name)}"
    if isinstance(given, str) and given.count(":") == 2:
        with suppress(ValueError):
            given = dict(zip(_RANGE.kinds, map(float, given.split(":")), strict=False))
    if not isinstance(given, dict) or (_SWEPT[name] is str and name not in ("froude", "speed")):
        raise study_refusal(f"{place} is {str(given)[:40]!r}. {_FORMS if _SWEPT[name] is not str else 'Give a list.'}")
    bounds = _RANGE.checked(given, place)
    first, last = bounds.get("from", math.nan), bounds.get("to", math.nan)
    if not (first < last and math.isfinite(last - first)):
        raise study_refusal(f"{place} needs a finite {quoted('from')}, and a {quoted('to')} above it. {_FORMS}")
    spacings = bounds.keys() & {"step", "count"}
    if not spacings and not is_grid:
        return _Range(first, last)
    if len(spacings) != 1 or not 0 < bounds.get("step", 1) < math.inf or bounds.get("count", 2) < 2:
        raise study_refusal(f"{place} needs either a {quoted('step')} above 0 or a {quoted('count')} of 2 or more.")
    if bounds.get("count", (last - first) / bounds.get("step", math.inf)) > MOST_CASES:
        raise too_many(place)
    if "count" in bounds:
        return _typed(name, np.linspace(first, last, bounds["count"]).tolist())
    return _typed(name, stepped(first, last, bounds["step"]))


def _typed(name: str, numbers: list[float], digits: int = 14) -> list[Any]:
    kind = _SWEPT[name]
    return [round(number) if kind is int else kind(float(f"{number:.{digits}g}")) for number in numbers]


def too_many(place: str) -> InvalidInputError:
    return InvalidInputError(
        f"{place} makes more than {MOST_CASES:,} cases, which is the limit. Take longer steps, or a Latin hypercube.",
        reason="LIMIT_EXCEEDED",
    )


def study_refusal(message: str) -> InvalidInputError:
    return InvalidInputError(message, reason="STUDY_INVALID")
