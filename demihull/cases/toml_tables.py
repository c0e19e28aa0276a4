"""Reads TOML files, and holds their tables to the keys and types that they may have."""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from demihull._toml import MOST_BYTES, TomlError, parse_toml
from demihull.files import read_input
from demihull.runtime.errors import InvalidInputError
from demihull.tables.decoding import decode
from demihull.wording import quoted

if TYPE_CHECKING:
    from pydantic import BaseModel

_KIND_NAMES = {
    dict: "a table headed [powering]",
    float: "a number",
    int: "a whole number",
    bool: "true or false",
    str: "text in quotes",
    list: "tables headed [[hull]]",
}


def read_toml(path: Path) -> dict[str, Any]:
    data = read_input(path, MOST_BYTES, if_too_large="Give the speeds as a range.")
    if not data.strip():
        raise case_refusal(f"{path}: the file is empty. Give it a [[hull]] table with a {quoted('file')}.")
    try:
        return parse_toml(decode(data, str(path)))
    except TomlError as error:
        hint = "Write a path with / or in single quotes." if "\\" in str(error) or "hex" in str(error) else "Mend it."
        raise case_refusal(f"{path}: the file is not TOML, or is cut off: {error}. {hint}") from None


@dataclass(frozen=True)
class Keys:
    """Of one kind of table. `object` is any type."""

    kinds: Mapping[str, type]
    at_the_top: Collection[str] = ()
    """TOML takes one of these, if it is written too low, for a key of the last table."""

    def checked(self, table: Mapping[str, Any], place: str) -> dict[str, Any]:
        """The table, in its own order, with its keys in lower case and with underscores."""
        from pydantic import ValidationError

        written: dict[str, str] = {}
        for each in table:
            if written.setdefault(key := as_key(each), each) != each:
                raise case_refusal(f"{place}: {quoted(key)} is given twice. Keep one.")
        try:
            model = self._model.model_validate({key: table[each] for key, each in written.items()})
        except ValidationError as failure:
            key = str(failure.errors()[0]["loc"][0])
        else:
            return {key: getattr(model, key) for key in written}
        shown = quoted(written[key][:40])
        if key in self.kinds:
            given = str(table[written[key]])[:40]
            raise case_refusal(f"{place}: {shown} is {given!r}. Give {_KIND_NAMES[self.kinds[key]]}.")
        near = difflib.get_close_matches(key, self.kinds, 1, 0.75)
        cure = f"Did you mean {quoted(near[0])}?" if near else f"The keys here are {', '.join(self.kinds)}."
        cure = "Move it above the first table." if key in self.at_the_top else cure
        raise case_refusal(f"{place}: there is no key {shown} here. {cure}")

    @cached_property
    def _model(self) -> "type[BaseModel]":
        # Imported late, as most runs read no TOML.
        from pydantic import ConfigDict, create_model

        fields: dict[str, Any] = {key: (kind, None) for key, kind in self.kinds.items()}
        return create_model("Table", __config__=ConfigDict(extra="forbid", strict=True), **fields)


def as_key(written: str) -> str:
    return written.lower().replace("-", "_")


def as_list_text(value: object) -> str:
    """A number, a list of them or a text, as an option would have it."""
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


def case_refusal(message: str) -> InvalidInputError:
    return InvalidInputError(message, reason="CASE_INVALID")
