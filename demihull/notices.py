"""Warnings and notes that travel with a result, and word of progress meanwhile."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal

from demihull.wording import worded

PROGRESS = logging.getLogger("demihull.progress")


@dataclass(frozen=True)
class Notice:
    """`code` is a stable name in capitals; `message` is one line with the value and the limit."""

    code: str
    message: str
    """Give it as a template (see wording.py), and it becomes plain text."""
    template: str = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "template", self.message)
        object.__setattr__(self, "message", worded(self.message))

    def __str__(self) -> str:
        return self.message


Severity = Literal["note", "warning"]
Listener = Callable[[Severity, Notice], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[Listener | None]:
    """Hands each note and warning to `listener`, in place of the one that it yields."""
    earlier, token = _listener.get(), _listener.set(listener)
    try:
        yield earlier
    finally:
        _listener.reset(token)


def notify(severity: Severity, *notices: Notice) -> None:
    """If nobody listens, they are logged."""
    for notice in notices:
        if listener := _listener.get():
            listener(severity, notice)
        else:
            announce(notice.template, logging.WARNING if severity == "warning" else logging.INFO)


def note(code: str, template: str) -> None:
    """Says what was understood or assumed."""
    notify("note", Notice(code, template))


def warn(code: str, template: str) -> None:
    notify("warning", Notice(code, template))


def announce(template: str, level: int = logging.INFO) -> None:
    """Tells whoever waits what is going on. The command prints it, and Python logs it."""
    PROGRESS.log(level, "%s", worded(template), extra={"template": template})
