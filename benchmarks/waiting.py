"""How long work and people wait: behind another office's long work, for a hung process, and across a dead link."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from demihull.client import Client, Placement, catamaran
from demihull.runtime.errors import DeadlineExceededError
from demihull.runtime.offices import acting_for
from demihull.runtime.profile import Profile
from demihull.v1.solver_pb2 import METHOD_LINEAR, PredictMetadata, PredictRequest
from tests.link import Link
from tests.running_system import EXAMPLES, RunningSystem, eventually, is_gone

_PATIENCE_S = 45


def _timed(work: Callable[[], object]) -> str:
    started = time.perf_counter()
    try:
        work()
    except (DeadlineExceededError, subprocess.TimeoutExpired, AssertionError):
        return f"over {_PATIENCE_S} s"
    return f"{time.perf_counter() - started:.1f} s"


def _behind_long_work(client: Client) -> None:
    def seventeen_speeds() -> None:
        hull = client.geometry.import_hull(EXAMPLES / "wigley.csv").hulls[0].name
        request = PredictRequest(placements=catamaran(hull, 0.54), froude_numbers=np.linspace(0.2, 1, 17), queue=True)
        client.solver.start_prediction(request).result(_PATIENCE_S)

    seventeen_speeds()
    print(f"  17 speeds, with the worker idle: {_timed(seventeen_speeds)}")
    with acting_for("other"):
        hull = client.geometry.import_hull(EXAMPLES / "wigley.csv").hulls[0].name
        places = [Placement(hull=hull, x_m=0.3 * number, y_m=0.4 * number) for number in range(32)]
        request = PredictRequest(placements=places, froude_numbers=np.linspace(0.1, 0.3, 50_000), method=METHOD_LINEAR)
        pending = client.solver.start_prediction(request)
        eventually(lambda: pending.status().state == PredictMetadata.STATE_RUNNING)
    print(f"  17 speeds, behind another office's 32 hulls at 50,000 speeds: {_timed(seventeen_speeds)}")
    with acting_for("other"):
        pending.cancel()


def _across_a_dead_link(system: RunningSystem) -> None:
    with Link(system.profile.acquisition) as link:
        profile = system.data_dir / "far.toml"
        Profile(system.profile.geometry, system.profile.solver, acquisition=link.address).write(profile)
        command = [sys.executable, "-m", "demihull_cli", "tank", "watch", "virtual-tank", "--csv", "--profile", profile]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as watch:
            watch.stdout.readline()
            link.is_dropping = True
            said = []
            seconds = _timed(lambda: said.append(watch.communicate(timeout=_PATIENCE_S)[1].strip()))
            print(f"  tank watch tells of a link that drops everything: {seconds}", *said)
            watch.kill()


def _for_a_hung_worker(system: RunningSystem) -> None:
    [worker] = system.process("workers").children()
    worker.suspend()
    print(f"  A stopped worker is replaced: {_timed(lambda: eventually(lambda: is_gone(worker), _PATIENCE_S))}")
    if not is_gone(worker):
        worker.resume()


def run() -> None:
    options = "--workers", "1", "--rig", EXAMPLES / "virtual-tank.toml"
    with tempfile.TemporaryDirectory() as folder, RunningSystem(Path(folder), *options) as system:
        _behind_long_work(system.client)
        _across_a_dead_link(system)
        _for_a_hung_worker(system)
