import time
from contextlib import closing

import pytest
import sqlalchemy as sa

from demihull.runtime.database import open_database
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.settings import Settings
from demihull_solver.jobs.records import CASES, JOBS, SCHEMA
from demihull_solver.jobs.retention import delete_old_jobs
from tests.solver.jobs.test_records import Queue


def test_only_jobs_that_ended_too_long_ago_go_and_they_take_their_results(tmp_path):
    engine = open_database(Settings(home=str(tmp_path)), SCHEMA)
    queue = Queue(engine)
    for inputs in (["old", "shared"], ["recent", "shared"]):
        queue.submit(inputs)
        queue.drain()
    queue.submit(["waiting"])
    with queue.ledger.writing() as transaction:
        old, recent, _ = transaction.execute(sa.select(JOBS.c.number).order_by(JOBS.c.number)).scalars()
        for number, days in ((old, 31), (recent, 29)):
            transaction.execute(JOBS.update().where(JOBS.c.number == number).values(ended=time.time() - days * 86_400))

    delete_old_jobs(queue.ledger, 30)

    with closing(engine.connect()) as connection:
        left = connection.execute(sa.select(CASES.c.inputs, CASES.c.outcome)).all()
    assert sorted(left) == [(b"recent", b"solved recent"), (b"shared", b"solved shared"), (b"waiting", None)]
    engine.dispose()


@pytest.mark.parametrize("days", ["0", "-1", "a month", "nan"])
def test_an_age_that_would_delete_everything_is_refused(days):
    with pytest.raises(InvalidInputError, match="DEMIHULL_KEEP_DAYS"):
        Settings(keep_days=days).positive("keep_days")
