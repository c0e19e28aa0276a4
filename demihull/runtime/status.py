"""Errors as google.rpc.Status, and back."""

import grpc
from google.rpc import code_pb2, error_details_pb2, status_pb2

from demihull.runtime.errors import DemihullError
from demihull.runtime.notice_messages import mentions_in, template_of
from demihull.v1.common_pb2 import Notice

DETAILS_KEY = "grpc-status-details-bin"
_DOMAIN = "demihull"
# Trailers over 8 kB are dropped, and a status holds its message three times.
_LONGEST_MESSAGE_BYTES = 1500
_MOST_MENTIONS = 10


def to_status(error: DemihullError) -> status_pb2.Status:
    """A Status with ErrorInfo, BadRequest where a field is to blame (AIP-193), and a Notice for what it mentions."""
    message = error.message.encode(errors="replace")[:_LONGEST_MESSAGE_BYTES].decode(errors="ignore")
    status = status_pb2.Status(code=code_pb2.Code.Value(error.code), message=message)
    metadata = {"field": error.field} if error.field else {}
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=error.reason, domain=_DOMAIN, metadata=metadata))
    if error.field:
        violation = error_details_pb2.BadRequest.FieldViolation(field=error.field, description=message)
        status.details.add().Pack(error_details_pb2.BadRequest(field_violations=[violation]))
    if mentions := mentions_in(error.template)[:_MOST_MENTIONS]:
        status.details.add().Pack(Notice(mentions=mentions))
    return status


def from_status(status: status_pb2.Status) -> DemihullError:
    """The error that `to_status` made this from, or the nearest one."""
    code = code_pb2.Code.Name(status.code)
    kind = next((kind for kind in DemihullError.__subclasses__() if kind.code == code), DemihullError)
    info, notice = error_details_pb2.ErrorInfo(), Notice()
    for detail in status.details:
        detail.Unpack(info)
        detail.Unpack(notice)
    template = template_of(status.message, notice.mentions)
    return kind(template, reason=info.reason or code, field=info.metadata.get("field", ""))


def status_of_call(error: grpc.RpcError) -> status_pb2.Status:
    """The rich status that the server sent, else the plain one. Only the first has details."""
    for key, value in error.trailing_metadata() or ():  # type: ignore[misc]
        if key == DETAILS_KEY:  # type: ignore[has-type]
            return status_pb2.Status.FromString(value)  # type: ignore[has-type]
    return status_pb2.Status(code=error.code().value[0], message=error.details() or "")
