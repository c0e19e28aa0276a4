"""Batches on a real system with two workers: pace, growth, memory, the queue's overhead, waits and recovery."""

import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil

from demihull.client import Client, catamaran
from demihull.v1.batch_pb2 import Case, CaseInputs, OptimiseRequest, Variable
from demihull.v1.solver_pb2 import PredictRequest
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.prediction.requests import CheckedRequest
from tests.running_system import RunningSystem, eventually

HULL = Path(__file__).parent.parent / "examples" / "ferry-demihull.csv"
FROUDE = np.linspace(0.2, 1.0, 17)
_LINEAR_CASES, _FREE_RUNNING_CASES = 10_000, 120


def _command(system: RunningSystem, *arguments: object) -> str:
    command = [sys.executable, "-m", "demihull_cli", "batch", *map(str, arguments), f"--profile={system.profile_path}"]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def _study(folder: Path, count: int, temperature: float) -> Path:
    """Each has its own temperature, so that no case is reused."""
    path = folder / f"{count}.toml"
    path.write_text(
        f"hull = '{HULL}'\nmethod = 'linear'\nfroude = '0.2:1.0:0.05'\ntemperature = {temperature}\n"
        f"[sweep]\nseparation = {{from = 6, to = 16, count = {count // 10}}}\nstagger = '0:18:2'\n"
    )
    return path


@contextmanager
def _peak_memory(system: RunningSystem) -> Iterator[dict[str, int]]:
    watched = [
        ("solver", system.process("solver")),
        *(("worker", each) for each in system.process("workers").children()),
    ]
    peaks, over = dict.fromkeys(("solver", "worker", "command"), 0), threading.Event()

    def watch() -> None:
        while not over.wait(0.2):
            commands = [("command", each) for each in psutil.Process().children() if each.pid != system.launcher.pid]
            for name, process in watched + commands:
                with suppress(psutil.Error):
                    peaks[name] = max(peaks[name], process.memory_info().rss)

    (thread := threading.Thread(target=watch)).start()
    try:
        yield peaks
    finally:
        over.set()
        thread.join()


def _linear(system: RunningSystem, folder: Path, fewer: int) -> None:
    seconds = []
    for count, temperature in ((fewer, 10), (10 * fewer, 11)):
        study = _study(folder, count, temperature)
        with _peak_memory(system) as peaks:
            started = time.perf_counter()
            name = _command(system, "submit", study)
            accepted = time.perf_counter()
            batch = system.client.batches.wait(name)
            seconds.append((done := time.perf_counter()) - started)
            _command(system, "results", name, "-o", folder / "results.csv")
        assert (batch.succeeded_count, batch.reused_count) == (count, 0)
        print(
            f"  {count:,} linear cases of 17 speeds: {seconds[-1]:.1f} s, of which {accepted - started:.1f} s to check "
            f"and queue; {time.perf_counter() - done:.1f} s more to write the CSV"
        )
        print("    Most resident:", ", ".join(f"{name} {size / 1e6:.0f} MB" for name, size in peaks.items()))
        system.client.batches.delete(name)
    print(f"  Ten times the cases took {seconds[1] / seconds[0]:.1f} times as long")


def _cases(hull: str, count: int, temperature: float, **fields: object) -> list[Case]:
    requests = (
        PredictRequest(
            placements=catamaran(hull, separation),
            froude_numbers=FROUDE,
            water={"temperature_c": temperature},
            **fields,
        )
        for separation in np.linspace(7, 12, count)
    )
    return [Case(inputs=CaseInputs(request=request)) for request in requests]


def _run(client: Client, cases: list[Case], owner: str = "") -> float:
    started = time.perf_counter()
    batch = client.batches.wait(client.batches.submit(cases, owner=owner).name)
    assert (batch.succeeded_count, batch.reused_count) == (len(cases), 0)
    return time.perf_counter() - started


def _under_load(client: Client, hull: str, count: int) -> None:
    large = client.batches.submit(_cases(hull, count, 12, method="METHOD_LINEAR"), owner="large")
    small = [_run(client, _cases(hull, 10, 13 + turn, method="METHOD_LINEAR"), "small") for turn in range(5)]
    waits = []
    for _ in range(min(300, count // 100)):
        started = time.perf_counter()
        client.solver.predict(catamaran(hull, 8), froude_numbers=FROUDE, method="linear")
        waits.append(time.perf_counter() - started)
    assert not client.batches.get(large.name).done
    client.batches.cancel(large.name)
    print(
        f"  Behind {count:,} cases: another owner's 10 are done in {statistics.median(small):.2f} s, and a prediction "
        f"takes {1e3 * statistics.median(waits):.0f} ms (99th percentile {1e3 * np.quantile(waits, 0.99):.0f} ms)"
    )


def _solved_directly(system: RunningSystem, cases: list[Case]) -> float:
    """Seconds in this process, with no queue, no checking at the door and no storing."""
    with closing(HullSource(system.profile.geometry)) as source:
        hulls = source.hulls_of(cases[0].inputs.request)
    CheckedRequest(cases[0].inputs.request, hulls).solve()
    started = time.perf_counter()
    for case in cases:
        CheckedRequest(case.inputs.request, hulls).solve()
    return time.perf_counter() - started


def _free_running(system: RunningSystem, hull: str, workers: int, count: int) -> float:
    _run(system.client, _cases(hull, 4 * workers, 20))
    seconds = _run(system.client, cases := _cases(hull, count, 21))
    print(f"  {count} free-running cases of 17 speeds on {workers} worker{'s' * (workers > 1)}: {seconds:.1f} s")
    if workers == 1:
        direct = _solved_directly(system, cases)
        print(f"  Solved directly they take {direct:.1f} s, so the queue adds {100 * (seconds / direct - 1):.1f} %")
    return seconds


def _recovery(system: RunningSystem, hull: str) -> None:
    """With the default lease. The fault tests check the results, under a shorter one."""
    batches = system.client.batches
    name = batches.submit(_cases(hull, 20, 22)).name
    eventually(lambda: batches.get(name).running_count)
    started = time.perf_counter()
    for process in system.launcher.children(recursive=True)[::-1]:
        process.kill()
    assert batches.wait(name).succeeded_count == 20
    print(f"  With every process killed mid-batch, its last case is done {time.perf_counter() - started:.1f} s later")


def _optimiser(client: Client, hull: str, count: int) -> None:
    separations = np.linspace(6, 16, count)
    requests = (PredictRequest(placements=catamaran(hull, each), froude_numbers=[0.35]) for each in separations)
    cases = [Case(inputs=CaseInputs(request=request)) for request in requests]
    swept = client.batches.results(client.batches.wait(client.batches.submit(cases).name).name)
    best = separations[np.argmin([result.outcome.objective_value for result in swept])]
    request = OptimiseRequest(start=cases[0].inputs, variables=[Variable(name="separation_m", lower=6, upper=16)])
    found = client.batches.optimisation(client.batches.wait(client.batches.optimise(request).name).name)
    print(
        f"  Running free, the optimiser finds a separation of {found.best.values[0]:.3f} m in {len(found.history)} "
        f"designs, and a sweep of {count} finds {best:.3f} m"
    )


def run(scale: float = 1.0) -> None:
    """A `scale` of 0.1 tries it out with a tenth of the cases."""
    seconds = {}
    for workers in (1, 2):
        with tempfile.TemporaryDirectory() as folder, RunningSystem(Path(folder), "--workers", str(workers)) as system:
            hull = system.client.geometry.import_hull(HULL).hulls[0].name
            seconds[workers] = _free_running(system, hull, workers, round(scale * _FREE_RUNNING_CASES))
            if workers == 2:
                print(f"  Two workers are {seconds[1] / seconds[2]:.2f} times as fast as one")
                _linear(system, Path(folder), round(scale * _LINEAR_CASES))
                _under_load(system.client, hull, round(5 * scale * _LINEAR_CASES))
                _optimiser(system.client, hull, round(500 * scale) + 1)
                _recovery(system, hull)
