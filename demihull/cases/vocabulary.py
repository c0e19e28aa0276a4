"""Puts the names of the library's inputs and functions where a service's message has its own."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from demihull.cases.conditions import CONDITIONS
from demihull.cases.designs import BRIEF
from demihull.cases.hulls import IMPORT
from demihull.cases.inputs import Inputs, without_unit
from demihull.cases.naming import input_named
from demihull.cases.powering import POWERING
from demihull.runtime.errors import DemihullError
from demihull.wording import Mention, renamed

_SHARED = BRIEF | POWERING | IMPORT | CONDITIONS
_FUNCTIONS = ("hull", "predict", "power", "series", "compare", "wash", "route", "bulbs", "batch", "optimise", "analyse")


def in_own_words(template: str, inputs: Inputs | None = None, given: Collection[str] = ()) -> str:
    """The caller's `inputs` come first. A field that no input fills keeps its path, as a key."""

    def rename(mention: Mention) -> Mention:
        kind, path, value = mention
        if kind == "command" and path.partition(" ")[0] in _FUNCTIONS:
            return Mention(kind, path, "demihull." + path.replace(" ", ".").replace("-", "_"))
        if kind != "field":
            return mention
        if name := input_named(path, inputs or {}, given) or input_named(path, _SHARED, given):
            return Mention(kind, name, value)
        return mention if path.isidentifier() and without_unit(path) == path else Mention("key", path)

    return renamed(template, rename)


@contextmanager
def naming(inputs: Inputs, given: Collection[str] = ()) -> Iterator[None]:
    """Does the same to an error."""
    try:
        yield
    except DemihullError as error:
        raise error.reworded(in_own_words(error.template, inputs, given)) from None
