"""The errors that demihull raises on purpose. They cross gRPC unchanged (see `status.py`).

A message is one line that names the place, the cause and the cure.
"""

from collections.abc import Iterable
from typing import ClassVar, Self

from demihull.wording import worded


class DemihullError(Exception):
    """A failure with a message fit to show.

    `reason` is a stable name for programs to match, and `field` the path of the request's offending field.
    It is made from a template (see wording.py), which it keeps, and `message` is the plain text.
    """

    code: ClassVar[str] = "INTERNAL"
    """Name of the gRPC status code."""
    exit_status: ClassVar[int] = 1

    def __init__(self, message: str, *, reason: str = "", field: str = "") -> None:
        self.template = message
        self.message = worded(message)
        super().__init__(self.message)
        self.reason = reason or self.code
        self.field = field
        self.details: tuple[str, ...] = ()
        """Templates, one for each fault, if there are several."""

    def reworded(self, template: str) -> Self:
        """The same failure, in other words."""
        return type(self)(template, reason=self.reason, field=self.field).with_details(self.details)

    def with_details(self, details: Iterable[str]) -> Self:
        """Python prints them under the traceback."""
        self.details = tuple(details)
        for line in self.details:
            self.add_note(worded(line))
        return self


class InvalidInputError(DemihullError, ValueError):
    """The input is wrong, ambiguous or past a limit."""

    code = "INVALID_ARGUMENT"
    exit_status = 2


class NotFoundError(DemihullError):
    """Nothing is stored under that name."""

    code = "NOT_FOUND"
    exit_status = 2


class AlreadyExistsError(DemihullError):
    """That name or request id is taken by something else."""

    code = "ALREADY_EXISTS"
    exit_status = 2


class UnauthenticatedError(DemihullError):
    """The system requires a token, and got none that it knows."""

    code = "UNAUTHENTICATED"


class PermissionDeniedError(DemihullError):
    """The token's role does not allow this."""

    code = "PERMISSION_DENIED"


class FailedPreconditionError(DemihullError):
    """The system must be changed before this can work."""

    code = "FAILED_PRECONDITION"


class ResourceExhaustedError(DemihullError):
    """A disk or a queue is full, or calls come too fast."""

    code = "RESOURCE_EXHAUSTED"


class UnavailableError(DemihullError):
    """A service cannot be reached. Trying again later may work."""

    code = "UNAVAILABLE"


class DeadlineExceededError(DemihullError):
    """The answer did not come in time."""

    code = "DEADLINE_EXCEEDED"


class CancelledError(DemihullError):
    """The work was cancelled."""

    code = "CANCELLED"
