"""Has the geometry service hold a job's hulls, from before it is accepted until nothing more can need them."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import Protocol

import sqlalchemy as sa

from demihull.runtime.errors import NotFoundError
from demihull.runtime.offices import acting_for
from demihull_solver.jobs.ledger import Ledger
from demihull_solver.jobs.records import CASES, HOLDS, JOBS, Kind

# A Placement's `hull` on the wire, once it has been checked: field 1, of 22 bytes. So it serves every kind of job.
_PLACED = re.compile(rb"\x0a\x16(hulls/[0-9a-f]{16})")
_AT_A_TIME = 500

# A batch can be retried, and an optimisation's report draws its hull.
_NEEDS_HULLS = sa.or_(
    JOBS.c.ended.is_(None),
    (JOBS.c.kind == Kind.BATCH) & (JOBS.c.failed + JOBS.c.cancelled > 0),
    JOBS.c.kind == Kind.OPTIMISATION,
)


class HullKeeper(Protocol):
    def hold(self, holder: str, names: Collection[str]) -> list[str]:
        """Returns the names of those that are not there."""

    def release(self, holder: str) -> None: ...


class Holds:
    """A job's row in HOLDS is written before any hold is taken, and outlives the job, so that none is left for ever."""

    def __init__(self, ledger: Ledger, keeper: HullKeeper) -> None:
        self._ledger, self._keeper = ledger, keeper

    def take(self, job: int, inputs: Iterable[bytes]) -> None:
        if names := _hulls_in(inputs):
            [[holder]] = self._ledger.read(sa.select(JOBS.c.name).where(JOBS.c.number == job))
            if missing := self._keeper.hold(holder, names):
                raise NotFoundError(
                    f"{missing[0]} has just been deleted or forgotten, so nothing was queued. Import or make it again.",
                    reason="HULL_NOT_FOUND",
                )

    def settle(self, is_stopping: Callable[[], bool]) -> None:
        """Takes the holds that are owed, and releases some that are over."""
        for holder, office in self._ledger.read(sa.select(HOLDS.c.job, HOLDS.c.office).where(HOLDS.c.owed)):
            with acting_for(office):
                self._take_owed(holder)
        is_needed = sa.exists().where(JOBS.c.name == HOLDS.c.job, _NEEDS_HULLS)
        over = self._ledger.read(sa.select(HOLDS.c.job, HOLDS.c.office).where(~is_needed).limit(_AT_A_TIME))
        for holder, office in over:
            if is_stopping():
                return
            with acting_for(office):
                self._keeper.release(holder)
        if over:
            self._ledger.delete(HOLDS, HOLDS.c.job, HOLDS.c.job.in_([row.job for row in over]))

    def _take_owed(self, holder: str) -> None:
        job = sa.select(JOBS.c.number).where(JOBS.c.name == holder).scalar_subquery()
        cases = sa.select(CASES.c.number, CASES.c.inputs).where(CASES.c.job == job).order_by(CASES.c.number)
        last = 0
        while rows := self._ledger.read(cases.where(CASES.c.number > last).limit(_AT_A_TIME)):
            self._keeper.hold(holder, _hulls_in(row.inputs for row in rows))
            last = rows[-1].number
        with self._ledger.writing() as transaction:
            transaction.execute(HOLDS.update().where(HOLDS.c.job == holder).values(owed=False))


def _hulls_in(inputs: Iterable[bytes]) -> set[str]:
    return {name.decode() for each in inputs for name in _PLACED.findall(each)}
