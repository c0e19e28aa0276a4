"""Cases for the tests of batches, and what solving them directly gives."""

import time
from contextlib import closing, contextmanager, suppress

import numpy as np
import psutil

from demihull.client import catamaran
from demihull.v1.batch_pb2 import Batch, Case, CaseInputs
from demihull.v1.solver_pb2 import METHOD_LINEAR, PredictRequest
from demihull.v1.wash_pb2 import ChartWashRequest, CheckRouteRequest, RouteLeg, WashCriterion, WashLimit
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.prediction.requests import CheckedRequest
from tests.running_system import eventually


def case(hull, separation, froude=(0.3, 0.5), **fields):
    request = PredictRequest(
        placements=catamaran(hull, separation), froude_numbers=froude, method=METHOD_LINEAR, **fields
    )
    return Case(inputs=CaseInputs(request=request))


def slow_case(hull, separation=0.5):
    """Some seconds of work."""
    slow = case(hull, separation, np.linspace(0.05, 0.1, 20_000))
    for number in range(2, 12):
        slow.inputs.request.placements.add(hull=hull, x_m=0.3 * number, y_m=0.5 * number)
    return slow


def route(client, hull):
    legs = [RouteLeg(distance_m=12, depth_m=2, speed_m_s=2.1)]
    criteria = [WashCriterion(own=WashLimit(height_m=0.02))]
    craft = case(hull, 0.5, np.linspace(0.45, 0.55, 5)).inputs.request
    return client.wash.check_route(CheckRouteRequest(craft=craft, legs=legs, criteria=criteria))


def chart(client, hull):
    craft = case(hull, 0.5, (0.45, 0.5, 0.55)).inputs.request
    return client.wash.chart_wash(ChartWashRequest(craft=craft, depths_m=[2, 3], distance_m=12))


class Workload:
    """Six chunks."""

    def __init__(self, system, hull):
        self._system = system
        self.cases = [case(hull, each, np.linspace(0.2, 1, 17)) for each in np.linspace(0.4, 0.9, 1400)]
        with closing(HullSource(system.profile.geometry)) as source:
            hulls = source.hulls_of(self.cases[0].inputs.request)
        self._direct = [CheckedRequest(each.inputs.request, hulls).solve() for each in self.cases]

    @contextmanager
    def caught_midway(self, pool=None, busy=1):
        """Submits the cases, and gives the batch with its workers frozen, `busy` of them in the middle of a chunk."""
        batches, workers = self._system.client.batches, (pool or self._system.process("workers")).children()
        self.name = batches.submit(self.cases).name

        def signal_all(action):
            for worker in workers:
                with suppress(psutil.NoSuchProcess):
                    action(worker)

        def frozen():
            signal_all(psutil.Process.suspend)
            batch = batches.get(self.name)
            assert not batch.done
            if batch.succeeded_count and batch.running_count:
                # A chunk that was handed in just before may still be on its way to the database.
                time.sleep(0.3)
                if len({each.worker for each in batches.results(self.name, state=Batch.STATE_RUNNING)}) >= busy:
                    return batch
            return signal_all(psutil.Process.resume)

        try:
            yield eventually(frozen)
        finally:
            signal_all(psutil.Process.resume)

    def assert_whole(self):
        """Each case has one result, and it is the direct one to the last digit."""
        batches = self._system.client.batches
        batch = batches.wait(self.name, timeout=180)
        assert (batch.state, batch.succeeded_count, batch.reused_count) == (Batch.STATE_SUCCEEDED, len(self.cases), 0)
        results = list(batches.results(self.name))
        assert [result.number for result in results] == list(range(1, len(self.cases) + 1))
        assert all(result.outcome.prediction == direct for result, direct in zip(results, self._direct, strict=True))
        # Or the next batch would reuse them.
        batches.delete(self.name)
        return results
