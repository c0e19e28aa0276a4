"""A file of cases, whichever kind it is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from demihull.cases.batches.parameters import Entry
from demihull.v1.batch_pb2 import OptimiseRequest


@dataclass(frozen=True)
class Unreadable:
    """A row that makes no entry."""

    place: str
    problem: str


@dataclass(frozen=True)
class CaseSource:
    file_name: str
    title: str
    parameters: Sequence[str]
    """The keys of the entries' `shown`, in order."""
    entries: Callable[[], Iterator[Entry | Unreadable]]
    optimisation: OptimiseRequest | None = None
    """Without its header and its start, which is the one entry."""
