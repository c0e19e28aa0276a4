"""Messages as the plain data of JSON and CSV."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

from demihull.tables.writing import Value

Document = dict[str, Any]
Sheet = tuple[Sequence[str], Iterable[Sequence[Value]]]
"""Headings and rows."""


def as_document(message: Message) -> Document:
    """A message under the protos' own field names, zeros included."""
    document = MessageToDict(message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True)
    _drop_mentions(document)
    return document


def cells_of(message: Message) -> Document:
    """Each field that is no list, with None for one that is not set."""
    document = as_document(message)
    return {field.name: document.get(field.name) for field in message.DESCRIPTOR.fields if not field.is_repeated}


def sheet_of(documents: Iterable[Mapping[str, Any]], fields: Sequence[str] | None = None) -> Sheet:
    """A row for each, with an empty cell for a field that it lacks. By default the fields are those of the first."""
    if fields is None:
        documents = list(documents)
        fields = list(documents[0]) if documents else []
    return fields, ([each.get(field) for field in fields] for each in documents)


def _drop_mentions(document: Document) -> None:
    """They serve only to word a message."""
    if isinstance(document.get("mentions"), list):
        del document["mentions"]
    for value in document.values():
        for each in value if isinstance(value, list) else [value]:
            if not isinstance(each, dict):
                break
            _drop_mentions(each)
