"""The record of jobs and leases, on both databases."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from demihull.runtime.database import open_database
from demihull.runtime.errors import AlreadyExistsError, NotFoundError, ResourceExhaustedError
from demihull.runtime.offices import acting_for
from demihull.runtime.settings import Settings
from demihull_solver.jobs import ledger as ledger_module
from demihull_solver.jobs.leases import Leases, Report
from demihull_solver.jobs.ledger import Ledger
from demihull_solver.jobs.records import CASES, JOBS, SCHEMA, Kind, NewCase, Receipt, State
from demihull_solver.jobs.store import JobStore


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def engine(request, tmp_path_factory):
    url = request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else ""
    engine = open_database(Settings(home=str(tmp_path_factory.mktemp("jobs")), database_url=url), SCHEMA)
    assert engine.dialect.name == request.param
    yield engine
    engine.dispose()


class Queue:
    def __init__(self, engine):
        self.ledger = Ledger(engine)
        self.store, self.leases = JobStore(self.ledger, 1000), Leases(self.ledger, 60)

    def submit(self, inputs, owner="ann", request_id="", seconds=1e-3, group=lambda text: 0):
        cases = [NewCase(str(each).encode(), seconds, group(each), digest=str(each).encode()) for each in inputs]
        with self.store.drafting(owner, b"") as draft:
            self.store.extend(draft, 1, cases)
            return self.store.accept(draft, Receipt(owner, request_id, str(inputs).encode()))

    def solve(self, claim):
        reports = [Report(case.number, State.SUCCEEDED, b"solved " + case.inputs) for case in claim.cases]
        return self.leases.finish(claim.name, claim.lease, reports)

    def drain(self):
        solved = []
        while claim := self.leases.claim("worker"):
            solved += [case.inputs for case in claim.cases]
            assert self.solve(claim)
        return solved

    def expire(self, grace_is_over=True):
        with self.ledger.writing() as transaction:
            transaction.execute(CASES.update().values(lease_ends=time.time() - 1))
        self.ledger.sound_since = time.monotonic() - 100 * grace_is_over
        return self.leases.recover(b"given up")

    def cases(self, job):
        return self.store.cases(job, 0, 1000, None)[0]


@pytest.fixture
def queue(engine):
    yield Queue(engine)
    with engine.begin() as connection:
        for job in connection.execute(JOBS.select()).all():
            states = connection.scalars(sa.select(CASES.c.state).where(CASES.c.job == job.number)).all()
            assert [getattr(job, state.lower()) for state in State] == [states.count(state) for state in State]
            assert (job.ended is None) == bool(job.queued or job.running)
        connection.execute(JOBS.delete())
        assert not connection.execute(CASES.select()).all()


def test_the_migrations_make_the_tables_that_the_code_uses(engine):
    for table in (JOBS, CASES):
        assert {column["name"] for column in sa.inspect(engine).get_columns(table.name)} == set(table.c.keys())


def test_workers_that_race_through_two_services_solve_each_case_once(queue, engine):
    job = queue.submit(range(120), seconds=0.1)
    with ThreadPoolExecutor(4) as pool:
        solved = [each for part in pool.map(Queue.drain, [queue, Queue(engine)] * 2) for each in part]
    assert sorted(map(int, solved)) == list(range(120))
    assert [case.outcome for case in queue.cases(job)] == [b"solved %d" % each for each in range(120)]


def test_a_chunk_holds_one_hull(queue):
    queue.submit(range(9), group=lambda each: each % 3)
    assert [[case.number for case in queue.leases.claim("w").cases] for _ in range(3)] == [
        [1, 4, 7],
        [2, 5, 8],
        [3, 6, 9],
    ]


def test_a_late_worker_whose_lease_ran_out_stores_nothing(queue):
    job = queue.submit("ab")
    late = queue.leases.claim("late")
    assert queue.leases.renew(late.name, late.lease)
    assert queue.expire() == (2, 0)
    second = queue.leases.claim("second")
    assert not queue.leases.renew(late.name, late.lease)
    assert not queue.solve(late)
    assert queue.solve(second)
    assert not queue.solve(second)
    assert [(case.worker, case.attempts) for case in queue.cases(job)] == [("second", 2)] * 2


def test_no_lease_runs_out_just_after_a_start_or_a_failure_to_write(queue):
    queue.submit("a")
    queue.leases.claim("worker")
    assert queue.expire(grace_is_over=False) == (0, 0)


def test_a_case_that_kills_three_workers_is_set_aside_alone_and_can_be_retried(queue):
    job, deaths = queue.submit(range(100)), 0
    while claim := queue.leases.claim("worker"):
        if b"41" in [case.inputs for case in claim.cases]:
            deaths += 1
            queue.expire()
        else:
            queue.solve(claim)
    assert deaths == 3
    assert [(case.number, case.outcome) for case in queue.cases(job) if case.state != "SUCCEEDED"] == [
        (42, b"given up")
    ]
    queue.store.retry(job)
    assert queue.drain() == [b"41"]
    assert queue.store.get(job.name).state == State.SUCCEEDED


def test_cases_handed_back_lose_no_try_and_progress_is_kept(queue):
    job = queue.submit("ab")
    for turn in range(5):
        claim = queue.leases.claim("worker")
        assert [case.progress for case in claim.cases] == [b"%d" % (turn - 1) if turn else None, None]
        queue.leases.finish(claim.name, claim.lease, [Report(1, State.QUEUED, b"%d" % turn)])
    assert [case.attempts for case in queue.cases(job)] == [0, 0]


def test_identical_cases_are_solved_once_but_again_by_another_solver(queue, monkeypatch):
    first, second = queue.submit("abab"), queue.submit("bc")
    assert sorted(queue.drain()) == [b"a", b"b", b"c"]
    assert [case.outcome[-1:] for job in (first, second) for case in queue.cases(job)] == [b"a", b"b"] * 2 + [
        b"b",
        b"c",
    ]
    again = queue.submit("cab")
    assert (again.state, again.reused) == (State.SUCCEEDED, 3)
    monkeypatch.setattr(ledger_module, "solver_version", lambda: "later")
    assert queue.submit("cab").queued == 3


def test_a_request_id_names_one_batch_of_one_owner(queue):
    job = queue.submit("ab", request_id="night")
    assert queue.submit("ab", request_id="night").name == job.name
    assert queue.submit("ab", "bob", request_id="night").name != job.name
    with pytest.raises(AlreadyExistsError):
        queue.submit("abc", request_id="night")
    assert len(queue.ledger.read(JOBS.select())) == 2


def test_a_batch_is_neither_seen_nor_run_until_all_of_it_has_come(queue):
    with queue.store.drafting("ann", b"") as draft:
        queue.store.extend(draft, 1, [NewCase(b"a", 0.1)])
        assert queue.leases.claim("worker") is None
        assert queue.store.batches_newest_first(0, 10, "") == queue.store.oldest_first(0, 10) == []
    assert not queue.ledger.read(CASES.select())


def test_cancelling_keeps_results_and_voids_the_lease(queue):
    job = queue.submit("abc", seconds=1)
    queue.solve(queue.leases.claim("worker"))
    claim = queue.leases.claim("worker")
    queue.store.cancel(job, b"cancelled")
    assert not queue.solve(claim)
    assert [case.outcome for case in queue.cases(job)] == [b"solved a", b"cancelled", b"cancelled"]


def test_a_full_queue_refuses_its_owner_and_nobody_else(queue):
    queue.submit(range(900))
    with pytest.raises(ResourceExhaustedError, match=r"900 cases of ann.*limit of 1,000"):
        queue.submit(range(101))
    assert queue.submit(range(101), "bob").queued == 101


def test_offices_then_owners_then_jobs_take_turns(queue):
    names = {}
    for label, owner in (("a", "ann"), ("A", "ann"), ("b", "bob")):
        names[queue.submit([label + str(each) for each in range(20)], owner, seconds=1).name] = label
    with acting_for("other"):
        names[queue.submit(range(20), seconds=1).name] = "o"
    turns = ""
    for _ in range(16):
        queue.solve(claim := queue.leases.claim("worker"))
        turns += names[claim.name]
    assert turns == "aoboAobo" * 2


def test_an_owner_whose_case_is_slow_does_not_get_a_second_worker_first(queue):
    slow, quick = queue.submit("abc", "ann", seconds=1), queue.submit("def", "bob", seconds=1)
    assert queue.leases.claim("busy").name == slow.name
    for _ in range(3):
        queue.solve(claim := queue.leases.claim("worker"))
        assert claim.name == quick.name


def test_another_office_finds_nothing(queue):
    job = queue.store.add(Kind.OPTIMISATION, NewCase(b"a", 1), Receipt("ann", "id", b""), b"", 10)
    with acting_for("other"):
        assert queue.store.batches_newest_first(0, 10, "") == queue.store.oldest_first(0, 10) == []
        assert queue.store.retried(Receipt("ann", "id", b"")) is None
        with pytest.raises(NotFoundError):
            queue.store.get(job.name)


def test_a_page_of_large_results_is_short_enough_for_any_client(queue):
    job = queue.submit("abc")
    claim = queue.leases.claim("worker")
    queue.leases.finish(claim.name, claim.lease, [Report(n, State.SUCCEEDED, bytes(1_200_000)) for n in (1, 2, 3)])
    pages = [queue.store.cases(job, after, 1000, None) for after in (0, 2)]
    assert [(len(cases), has_more) for cases, has_more in pages] == [(2, True), (1, False)]


def test_a_worker_in_a_long_case_takes_on_another_offices_work_but_not_its_own_jobs(queue):
    queue.submit(["long", "longer"], seconds=600)
    held = queue.leases.claim("worker")
    assert queue.leases.claim("worker", [held.lease]) is None
    with acting_for("yard"):
        short = queue.submit(["short"])
    assert queue.leases.claim("worker", [held.lease]).name == short.name
