"""How an input is declared. See docs/developing.md, "Adding an input".

An input is a key of a TypedDict, or a parameter of a workflow, annotated with a form (see forms.py) and an Input. From
there it reaches the library's signatures and docstrings, the command's options, case files, tables and forms.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Required, TypeVar, get_args, get_origin, get_type_hints

from google.protobuf.message import Message

from demihull.cases.forms import Form
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named, storable

Values = Mapping[str, Any]
"""What was given, by the inputs' names."""
Parse = Callable[[Any, str], Any]
"""From a value, and the label by which a refusal points to it, to what its field takes. None leaves the field unset."""
_Message = TypeVar("_Message", bound=Message)

# By the end of a field's name. The first that fits counts.
_UNITS = {"_kg_m3": "kg/m³", "_m2_s": "m²/s", "_m_s": "m/s", "_g_kg": "g/kg", "_j_m": "J/m", "_m2": "m²", "_m3": "m³"}
_UNITS |= {"_m": "m", "_kg": "kg", "_deg": "°", "_c": "°C", "_hz": "Hz", "_n": "N", "_s": "s", "_w": "W"}
_UNITS |= {"_percent": "%"}


@dataclass(frozen=True)
class Input:
    group: str
    """Its heading in the help."""
    field: str
    """The path of the request's field that it fills, if there is just one."""
    text: str
    metavar: str = ""
    """What stands for its value in the help, if not its unit."""
    unit: str = ""
    """By default, that of its field."""
    title: str = ""
    """On a page. By default, its name."""
    parse: Parse | None = None
    choices: Sequence[str] = ()
    """That a form offers."""
    form: Form = Form(str, "str")  # noqa: RUF009 (frozen)

    @property
    def kind(self) -> Any:
        """The type of its value in a file, a cell or an option."""
        return self.form.kind


Inputs = Mapping[str, Input]


def declared(name: str, annotation: object) -> Input:
    parts = get_args(get_args(annotation)[0] if get_origin(annotation) is Required else annotation)
    form = next(part for part in parts if isinstance(part, Form))
    each = next(part for part in parts if isinstance(part, Input))
    ending = "" if form.types == "str" else each.field.removeprefix(without_unit(each.field))
    unit = each.unit or _UNITS.get(ending, "")
    return replace(each, form=form, unit=unit, title=each.title or name.replace("_", " ").capitalize())


@cache
def inputs_of(table: type) -> dict[str, Input]:
    """Of a TypedDict."""
    return {name: declared(name, hint) for name, hint in get_type_hints(table, include_extras=True).items()}


def without_unit(field: str) -> str:
    return next((field.removesuffix(ending) for ending in _UNITS if field.endswith(ending)), field)


def among(values: Values, names: Iterable[str]) -> dict[str, Any]:
    return {name: values[name] for name in names if values.get(name) is not None}


def refuse_any(values: Values, names: Iterable[str], why: str) -> None:
    for name in among(values, names):
        raise InvalidInputError(f"{named(name)} {why}.")


def fill(message: _Message, inputs: Inputs, values: Values, label: Callable[[str], str] = named) -> _Message:
    """Sets the field of each of the `inputs` that has a value."""
    for name, given in among(values, inputs).items():
        each = inputs[name]
        value = each.parse(given, label(name)) if each.parse else given
        if isinstance(value, float):
            finite(value, label(name))
        if each.field and value is not None:
            _set(message, each.field, value, label(name))
    return message


def finite(value: float, label: str) -> float:
    if not math.isfinite(value):
        cause = "not a number" if math.isnan(value) else "infinite"
        raise InvalidInputError(f"{label} is {cause}. Give a finite value.", reason="FIELD_INVALID")
    return value


def above_zero(value: float, label: str) -> float:
    if not 0 < value < (2**31 if isinstance(value, int) else math.inf):
        raise InvalidInputError(f"{label} is {value:g}. Give a finite number above 0.")
    return value


def unbounded(value: float, label: str) -> float | None:
    """An infinite depth or width is the same as none."""
    return None if value == math.inf else value


def within(least: float, most: float, unit: str = "") -> Parse:
    def parse(value: float, label: str) -> float:
        if not least <= value <= most:
            what = f"it in {unit}," if unit else "a number"
            raise InvalidInputError(f"{label} is {value:g}. Give {what} from {least:g} to {most:g}.")
        return value

    return parse


def one_of(options: Mapping[str, object]) -> Parse:
    return lambda text, label: options[choice(text, options, label)]


def choice(text: str, choices: Iterable[str], label: str) -> str:
    def plain(name: str) -> str:
        return re.sub(r"[-_\s]", "", name).lower()

    for each in choices:
        if plain(each) == plain(text):
            return each
    shown = ", ".join(each.replace("_", "-") for each in choices)
    raise InvalidInputError(f"{label} is {text[:40]!r}. Choose from {shown}.", reason="FIELD_INVALID")


@cache
def enum_words(enum: Any) -> dict[int, str]:
    """An enum's values as users write them, such as "free-running". The unspecified one is empty."""
    prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
    return {0: ""} | {each.number: each.name.removeprefix(prefix).lower().replace("_", "-") for each in enum.values[1:]}


def _set(message: Any, path: str, value: Any, label: str) -> None:
    *owners, name = path.split(".")
    for owner in owners:
        message = getattr(message, owner)
    field = message.DESCRIPTOR.fields_by_name[name]
    if field.enum_type and isinstance(value, str):
        value = one_of({word: number for number, word in enum_words(field.enum_type).items() if word})(value, label)
    if field.is_repeated:
        getattr(message, name).extend(value)
    elif field.message_type:
        getattr(message, name).CopyFrom(value)
    else:
        setattr(message, name, storable(value) if isinstance(value, str) else value)
