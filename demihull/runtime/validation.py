"""Holds requests to the bounds that the protos state."""

import math

import protovalidate
from google.protobuf.message import Message

from demihull.runtime.errors import InvalidInputError
from demihull.wording import named


def validate(request: Message) -> None:
    """Raises InvalidInputError for the first bound that `request` breaks."""
    for violation in protovalidate.collect_violations(request, fail_fast=True):
        elements = violation.proto.field.elements if violation.proto.field else []
        field = ".".join(
            element.field_name + (f"[{element.subscript.value}]" if element.subscript else "") for element in elements
        )
        rule = violation.proto.message.removeprefix("value ")
        too_many = violation.proto.rule_id == "repeated.max_items"
        if too_many:
            message = f"{named(field)} {rule}. Split the request."
        elif isinstance(value := violation.field_value, float) and math.isnan(value):
            message = f"{named(field)} is not a number (NaN). Give a finite value."
        elif isinstance(value, float | int):
            message = f"{named(field)} is {value:g}, but it {rule}."
        else:
            message = f"{named(field) if field else request.DESCRIPTOR.name}: {rule}."
        raise InvalidInputError(message, reason="LIMIT_EXCEEDED" if too_many else "FIELD_INVALID", field=field)
