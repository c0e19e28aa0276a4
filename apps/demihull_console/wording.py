"""What the templates use to put things in words."""

import re
from datetime import UTC

from flask import Flask
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from demihull import __version__
from demihull.runtime.errors import DemihullError
from demihull.runtime.notice_messages import notices_of
from demihull_cli.batches import progress
from demihull_cli.batches.parameters import in_our_names
from demihull_cli.hull_facts import rounded, title_of


def install(app: Flask) -> None:
    app.jinja_env.globals |= {"version": __version__}
    app.jinja_env.filters |= {
        "count_of": count_of,
        "duration": progress.duration,
        "grouped": "{:,}".format,
        "hull_title": title_of,
        "id": lambda name: name.rpartition("/")[2],
        "notices": notices_of,
        "progress": progress.summary,
        "rounded": rounded,
        "state": state_of,
        "steps": progress.steps,
        "utc": _utc,
        "pieces": _pieces,
    }


def count_of(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def state_of(message: Message, field: str = "state") -> str:
    """An enum's value as a word, such as "running". Empty if it is unspecified, or new to this release."""
    enum, number = message.DESCRIPTOR.fields_by_name[field].enum_type, getattr(message, field)
    value = enum.values_by_number.get(number) if enum and number else None
    return value.name.partition("_")[2].lower().replace("_", " ") if value else ""


def _pieces(message: str) -> list[str]:
    """Words and names by turns. Messages mark names as `code`, or give them as flags, which a page does not have."""
    return re.split("`([^`]+)`", message if "`demihull " in message else in_our_names(DemihullError(message)))


def _utc(time: Timestamp, style: str) -> str:
    return time.ToDatetime(UTC).strftime(style)
