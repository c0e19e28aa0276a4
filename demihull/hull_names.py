"""The long form of a hull's name, which the geometry service takes wherever it takes a name.

One shape may have been uploaded under many names. The long form says which of them is meant, for titles and messages.
"""

import re

_NAME = "hulls/[0-9a-f]{16}"
_LONG = re.compile(f"(?P<held>held/)?(?P<name>{_NAME})(?:/(?P<label>.+))?", re.DOTALL)
_LONGEST = 200


def long_name(name: str, label: str = "", *, held: bool = False) -> str:
    """With `held`, it also finds a deleted hull that queued work still holds. An alias has no long form."""
    if not re.fullmatch(_NAME, name):
        return name
    return f"{'held/' * held}{name}{'/' * bool(label)}{label}"[:_LONGEST]


def parts_of(text: str) -> tuple[str, str, bool]:
    """The name, label and `held` that `long_name` was given."""
    found = _LONG.fullmatch(text)
    return (found["name"], found["label"] or "", bool(found["held"])) if found else (text, "", False)
