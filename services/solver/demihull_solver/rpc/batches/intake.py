"""Checks the cases of one submission, and makes them ready to store."""

import hashlib
import math

from demihull.runtime.errors import InvalidInputError, NotFoundError
from demihull.runtime.offices import current_office
from demihull.runtime.validation import validate
from demihull.v1.batch_pb2 import Case
from demihull.wording import quoted
from demihull_solver.jobs.records import NewCase
from demihull_solver.rpc.batches.cases import CheckedCase
from demihull_solver.rpc.hull_source import HullSource

MOST_HULL_GROUPS = 5000
REFUSALS = (InvalidInputError, NotFoundError)

# What a case costs beside its solve, which the nominal time leaves out.
_HANDLING_SECONDS = 5e-4
_DIGEST_BYTES = 20


class Intake:
    """Use it inside `cache_scope()`, or each case fetches its hull anew."""

    def __init__(self, source: HullSource) -> None:
        self._source = source
        self._groups: dict[tuple[object, ...], int] = {}

    def take(self, case: Case) -> NewCase:
        """Raises one of REFUSALS."""
        inputs, request = case.inputs, case.inputs.request
        # First, so that a field has the path that it has in a prediction.
        for message in (request, inputs.variation, inputs.powering, case):
            validate(message)
        for name, value in case.numbers.items():
            if math.isnan(value):
                raise InvalidInputError(f"{quoted(name[:40])} is not a number (NaN). Leave it out.", field="numbers")
        request.queue, request.request_id = False, ""
        checked = CheckedCase(inputs, self._source)

        hulls = (
            *sorted(checked.hulls),
            inputs.variation.SerializeToString(),
            request.station_count,
            request.waterline_count,
        )
        if hulls not in self._groups and len(self._groups) == MOST_HULL_GROUPS:
            raise InvalidInputError(
                f"The batch has more than {MOST_HULL_GROUPS:,} different hulls, which is the limit. Split it.",
                reason="LIMIT_EXCEEDED",
            )
        serialised = inputs.SerializeToString(deterministic=True)
        return NewCase(
            inputs=serialised,
            seconds=checked.nominal_seconds + _HANDLING_SECONDS,
            hull_group=self._groups.setdefault(hulls, len(self._groups)),
            description=Case(label=case.label, numbers=case.numbers, texts=case.texts).SerializeToString(),
            # With the office, so that a quick answer tells none what another has asked.
            digest=hashlib.sha256(f"{current_office()}\n".encode() + serialised).digest()[:_DIGEST_BYTES],
        )
