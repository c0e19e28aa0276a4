"""What the templates use to put things in words."""

from datetime import UTC

from flask import Flask
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from demihull import __version__
from demihull.reports.batches import progress
from demihull.reports.batches.power_columns import warnings_of
from demihull.reports.batches.tables import failure_of
from demihull.reports.hulls.tables import title_of
from demihull.reports.rounding import rounded
from demihull.runtime.notice_messages import notices_of
from demihull.wording import worded


def install(app: Flask) -> None:
    app.jinja_env.globals |= {"version": __version__}
    app.jinja_env.filters |= {
        "count_of": count_of,
        "duration": progress.duration,
        "grouped": "{:,}".format,
        "hull_title": title_of,
        "id": lambda name: name.rpartition("/")[2],
        "progress": progress.summary,
        "rounded": rounded,
        "state": state_of,
        "steps": progress.steps,
        "utc": _utc,
        "failure": failure_of,
        "case_warnings": lambda case: list(warnings_of(case.outcome).values()),
        "plain": worded,
        "templates": lambda notices: [each.template for each in notices_of(notices)],
    }


def count_of(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def state_of(message: Message, field: str = "state") -> str:
    """An enum's value as a word, such as "running". Empty if it is unspecified, or new to this release."""
    enum, number = message.DESCRIPTOR.fields_by_name[field].enum_type, getattr(message, field)
    value = enum.values_by_number.get(number) if enum and number else None
    return value.name.partition("_")[2].lower().replace("_", " ") if value else ""


def _utc(time: Timestamp, style: str) -> str:
    return time.ToDatetime(UTC).strftime(style)
