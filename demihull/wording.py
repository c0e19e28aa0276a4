"""Messages that name a field, a file's key or a command, which each front end then words in its own way.

Write such a name into a message with `named`, `quoted` or `command`. The result is a template: ordinary text, which
may be joined and formatted, with the names set off by Unicode's noncharacters. A Notice or an error made from one has
the plain text as `message`, and keeps the `template`.
"""

import re
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple, cast

Kind = Literal["field", "key", "command"]

_START, _PART, _END = "\ufdd0", "\ufdd1", "\ufdd2"
_TEXT = f"([^{_START}-{_END}]*)"
_MENTION = re.compile(f"{_START}(field|key|command){_PART}{_TEXT}{_PART}{_TEXT}{_END}")
_NO_MARKS = dict.fromkeys(map(ord, (_START, _PART, _END)))
_NUMBER = re.compile(r"-?\d+(\.\d+)?")


class Mention(NamedTuple):
    kind: Kind
    name: str
    value: str = ""
    """What to set a field to, or the Python call that does a command's work."""

    def __str__(self) -> str:
        return f"{_START}{_PART.join(part.translate(_NO_MARKS) for part in self)}{_END}"


Style = Callable[[Mention], str]


def named(field: str, value: object = "") -> str:
    """A field of the request, by its path or the end of it, and the value that the reader should give it, if any."""
    return str(Mention("field", field, str(value)))


def quoted(key: str) -> str:
    """A key, a column or a choice, as the reader spells it everywhere."""
    return str(Mention("key", key))


def command(words: str) -> str:
    """Such as "hull list". It has no flags."""
    return str(Mention("command", words))


def pieces(template: str) -> Iterator[str | Mention]:
    """Text and mentions by turns."""
    end = 0
    for found in _MENTION.finditer(template):
        yield template[end : found.start()].translate(_NO_MARKS)
        yield Mention(cast(Kind, found[1]), found[2], found[3])
        end = found.end()
    yield template[end:].translate(_NO_MARKS)


def plainly(mention: Mention) -> str:
    """For a program, and for whoever writes one."""
    kind, name, value = mention
    if kind == "command":
        return value or f'"demihull {name}"'
    if kind == "key":
        return f'"{name}"'
    return name if not value else f"{name}={value}" if _NUMBER.fullmatch(value) else f'{name}="{value}"'


def worded(template: str, style: Style = plainly) -> str:
    return "".join(piece if isinstance(piece, str) else style(piece) for piece in pieces(template))


def renamed(template: str, rename: Callable[[Mention], Mention]) -> str:
    """Another template."""
    return worded(template, lambda mention: str(rename(mention)))


def storable(text: str) -> str:
    """A file's name, or what a terminal in another encoding gives, need not be the Unicode that protobuf takes."""
    return text.encode(errors="replace").decode()
