"""Deletes the results that are past the operator's age limit."""

import logging
import time

import sqlalchemy as sa

from demihull_solver.jobs.ledger import Ledger
from demihull_solver.jobs.records import JOBS

_log = logging.getLogger(__name__)

_JOBS_AT_A_TIME = 20


def delete_old_jobs(ledger: Ledger, keep_days: float) -> None:
    """A few of those that ended longer ago, of every office. Called often, it never holds the database for long."""
    is_old = JOBS.c.ended < time.time() - keep_days * 86_400
    for [number] in ledger.read(sa.select(JOBS.c.number).where(is_old).limit(_JOBS_AT_A_TIME)):
        # Asked again, because it may just have been retried.
        for name in ledger.delete_jobs(JOBS.c.number == number, is_old):
            _log.info("deleted for its age", extra={"job": name})
