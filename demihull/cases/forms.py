"""The forms that an input's value takes. Python's values are turned into what an option or a file would hold."""

import operator
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from demihull.runtime.errors import InvalidInputError

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Form:
    kind: Any
    """The type of the value in a file, a cell or an option."""
    types: str
    """What Python may give, for docstrings and refusals."""
    convert: Callable[[Any], Any] = lambda value: str.__str__(os.fspath(value))
    """Raises TypeError or ValueError."""


def _floats(value: Any) -> Any:
    if (array := np.asarray(value)).dtype.kind not in "iuf" or array.ndim > 1 or not array.size:
        raise TypeError
    return array.astype(float).ravel()


def as_number(value: Any) -> float:
    (number,) = _floats(float(value) if type(value) is int else value).tolist()
    return float(number)


def _switch(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError
    return bool(value)


def _amount(value: Any) -> str:
    return value if isinstance(value, str) else repr(as_number(value)).removesuffix(".0")


def _each(value: Any) -> list[Any]:
    """Of one value, or of a flat collection. A table or a dict would give only its keys."""
    if isinstance(value, bytes | Mapping) or getattr(value, "ndim", 0) > 1:
        raise TypeError
    if not (items := list(value) if np.iterable(value) and not isinstance(value, str) else [value]):
        raise InvalidInputError("Give at least one value.")
    return items


def _items(value: Any) -> list[str]:
    return list(map(_amount, _each(value)))


def _listed(value: Any) -> str:
    return ",".join(_items(value))


def _span(value: Any) -> str:
    return ":".join(_items(value))


def _range(value: Any) -> str:
    if isinstance(value, str | tuple) or len(points := _floats(value)) == 1:
        return _span(value)
    step = (points[-1] - points[0]) / (len(points) - 1)
    if not np.allclose(np.diff(points), step, rtol=1e-3, atol=0):
        raise InvalidInputError("Give evenly spaced points, or a tuple of first, last and step.")
    return _span((points[0], points[-1], step))


def _pairs(value: Any) -> list[str]:
    texts = [f"{key}={_listed(each)}" for key, each in value.items()] if isinstance(value, Mapping) else value
    return _items(texts) if len(texts) else []


def _names(value: Any) -> str | list[str]:
    """Of files, or of what results have stored."""
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if np.iterable(value):
        return [_name(each) for each in _each(value)]
    return _names(getattr(value, "name", b""))


def as_list(names: str | list[str] | None) -> list[str]:
    """Of a value in the form Names."""
    return [names] if isinstance(names, str) else names or []


def _name(value: Any) -> str:
    (name,) = _each(_names(value))
    return str(name)


Number = Annotated[float | None, Form(float, "float", as_number)]
Count = Annotated[int | None, Form(int, "int", operator.index)]
Switch = Annotated[bool, Form(bool, "bool", _switch)]
Text = Annotated[str | None, Form(str, "str")]
File = Annotated[PathLike | None, Form(Path, "str | Path", Path)]
TextOrFile = Annotated[PathLike | None, Form(str, "str | Path")]
Amount = Annotated[float | str | None, Form(str, "float | str", _amount)]
"""A number in SI units, or text with a unit."""
Numbers = Annotated[ArrayLike | None, Form(str, "ArrayLike | str", _listed)]
Several = Annotated[ArrayLike | None, Form(list[str], "ArrayLike | str", _items)]
"""An option that may be repeated."""
Span = Annotated[tuple[float, float] | str | None, Form(str, "tuple[float, float] | str", _span)]
Range = Annotated[ArrayLike | None, Form(str, "tuple | ArrayLike | str", _range)]
Pairs = Annotated[Mapping[str, Any] | Sequence[str] | None, Form(list[str], "dict | list[str]", _pairs)]
Name = Annotated[Any, Form(str, "str | Path | Result", _name)]
Names = Annotated[Any, Form(list[str], "str | Path | Result | list", _names)]
"""One stays a string, and any number become a list."""
