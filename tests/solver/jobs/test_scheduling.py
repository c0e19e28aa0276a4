"""What may share a worker with a long case."""

import pytest

from demihull_solver.jobs.scheduling import Contender, Held, WaitingCase, may_join, outranking


def job(number, office="yard", owner="ann", workers=0, age=10):
    return Contender(number, office, owner, queued=1, served=0, workers=workers, age=age)


def holding(*offices, attempts=1):
    return [Held(job(number, office, str(number), workers=1), 600, attempts) for number, office in enumerate(offices)]


@pytest.mark.parametrize(
    ("newcomer", "seconds", "held", "joins"),
    [
        pytest.param(job(9, "other"), 1800, holding("yard"), True, id="another office's, however long"),
        pytest.param(job(9, "other", age=0), 1800, holding("yard"), False, id="but an idle worker comes first"),
        pytest.param(job(9, owner="0"), 500, holding("yard"), False, id="the owner's own, of like length"),
        pytest.param(job(9, owner="0"), 100, holding("yard"), True, id="the owner's own, much shorter"),
        pytest.param(job(9), 100, holding(*["yard"] * 3), False, id="an office cannot fill the worker"),
        pytest.param(job(9, age=0), 1, holding(*["yard"] * 3), True, id="and has a place for short work"),
        pytest.param(job(9, "other"), 100, holding(*"abcdef"), False, id="a full worker"),
        pytest.param(job(9, "other"), 1, holding(*"abcdef"), True, id="also has a place for short work"),
        pytest.param(job(9, "other"), 1, holding("yard", attempts=3), False, id="a last try is left alone"),
    ],
)
def test_who_joins(newcomer, seconds, held, joins):
    assert may_join(newcomer, WaitingCase(1, 0, 0, seconds, None), held) == joins


def test_a_case_that_may_have_killed_a_worker_joins_no_other():
    assert not may_join(job(9, "other"), WaitingCase(1, 0, 1, 0.1, None), holding("yard"))


def test_an_office_that_has_as_many_workers_gets_no_share_of_this_one():
    [held] = holding("yard")
    served, starved = job(1, "served", workers=1), job(2, "starved")
    assert outranking([held], [held.job, served, starved]) == [starved]
