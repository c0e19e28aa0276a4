"""Finds the input that a service means when its message names a field of the request."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from demihull.cases.inputs import Inputs, without_unit
from demihull.runtime.errors import DemihullError
from demihull.wording import Mention, renamed, worded


def input_named(path: str, inputs: Inputs, given: Collection[str] = ()) -> str | None:
    """The one whose field shares the most with `path`. Of two for one field, one that was `given` comes first."""
    if path in inputs:
        return path
    steps = [step.partition("[")[0] for step in path.split(".")]
    fits = []
    for name, each in inputs.items():
        own = each.field.split(".")
        start = next((at for at in range(len(steps)) if steps[at : at + len(own)] == own), None)
        if start is not None or own[-len(steps) :] == steps:
            fits.append((-min(len(own), len(steps)), start or 0, start is None, name not in given, name))
    if fits:
        return min(fits)[-1]
    return stem if (stem := without_unit(steps[-1])) in inputs else None


def as_keys(template: str, inputs: Inputs) -> str:
    """For the reader of a table or a study, where these inputs are columns and keys."""

    def rename(mention: Mention) -> Mention:
        if mention.kind != "field":
            return mention
        name = input_named(mention.name, inputs) or mention.name
        return Mention("key", f"{name} = {mention.value}" if mention.value else name)

    return renamed(template, rename)


@contextmanager
def labelling(labels: dict[str, str], inputs: Inputs) -> Iterator[None]:
    """A refusal of one of the `inputs` says where it was given, as its label does."""

    def relabel(mention: Mention) -> str:
        name = input_named(mention.name, inputs, labels) if mention.kind == "field" else None
        return labels[name] if name in labels and mention.name == error.field else str(mention)

    try:
        yield
    except DemihullError as caught:
        error = caught
        raise error.reworded(worded(error.template, relabel)) from None
