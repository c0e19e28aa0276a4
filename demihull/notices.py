"""Warnings and notes that travel with a result, and word of progress meanwhile."""

import logging
from dataclasses import dataclass, field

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


def announce(template: str, level: int = logging.INFO) -> None:
    """Tells whoever waits what is going on. The command prints it, and Python logs it."""
    PROGRESS.log(level, "%s", worded(template), extra={"template": template})
