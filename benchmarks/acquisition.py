"""A gateway in its own process records 32 channels at 10 kHz for 60 s, while three clients stream every sample."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import numpy as np
import psutil
import tomli_w

from demihull.client import Client, LiveSamples, UnavailableError
from demihull_acquisition.recording.journal import read_frames
from demihull_system.launcher.ports import reserve_port
from tests.running_system import eventually

_CHANNELS, _RATE_HZ, _SECONDS, _CLIENTS = 32, 10_000, 60, 3


def _client(address: str) -> Client:
    return Client(geometry_address=address, solver_address=address, acquisition_address=address)


def _start_gateway(home: Path, stack: ExitStack) -> tuple[psutil.Popen, str]:
    """Its device is virtual, so its time includes that of making the signals up."""
    gauge = {"device": "card", "kind": "other", "unit": "N", "gain": 2.0}
    rig = {
        "devices": {"card": {"driver": "virtual", "rate_hz": _RATE_HZ}},
        "channels": {f"gauge_{index}": gauge for index in range(_CHANNELS)},
        "run": {"before_s": 0.0},
    }
    (path := home / "rig.toml").write_text(tomli_w.dumps(rig))
    address = f"127.0.0.1:{reserve_port('127.0.0.1', 0, stack)}"
    settings = {"DEMIHULL_HOME": str(home), "DEMIHULL_RIGS": str(path), "DEMIHULL_LISTEN_ADDRESS": address}
    command = [sys.executable, "-m", "demihull_acquisition"]
    process = stack.enter_context(psutil.Popen(command, env=os.environ | settings, stderr=subprocess.DEVNULL))
    stack.callback(process.terminate)
    return process, address


def _watch(address: str, over: threading.Event) -> tuple[list[float], int]:
    """The age [s] of each block's oldest sample as it arrives, and the samples that never came."""
    delays, missed, latest = [], 0, None
    with _client(address) as client, closing(client.acquisition.watch("rig")) as updates:
        while not over.is_set():
            for block in next(updates).blocks:
                times = LiveSamples.of(block).time_s
                delays.append(time.time() - block.sample_time.ToNanoseconds() / 1e9)
                missed += 0 if latest is None else _CHANNELS * (round((times[0] - latest) * _RATE_HZ) - 1)
                latest = times[-1]
    return delays, missed


def run() -> None:
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        process, address = _start_gateway(home, stack)
        gateway = stack.enter_context(_client(address)).acquisition

        def answers() -> object:
            with suppress(UnavailableError):
                return gateway.get_rig("rig")
            return None

        eventually(answers)
        held, pool = stack.enter_context(gateway.hold("rig")), stack.enter_context(ThreadPoolExecutor(_CLIENTS))
        stack.callback((over := threading.Event()).set)
        watchers = [pool.submit(_watch, address, over) for _ in range(_CLIENTS)]
        name, sizes = held.arm(start=True, duration_s=_SECONDS).name, []
        started, busy = time.perf_counter(), sum(process.cpu_times()[:2])
        for _ in range(4):
            time.sleep(_SECONDS / 4)
            sizes.append(f"{process.memory_info().rss / 1e6:.0f}")
        cores = (sum(process.cpu_times()[:2]) - busy) / (time.perf_counter() - started)
        recorded = held.stop(name)
        over.set()
        delays, missed = zip(*(watcher.result() for watcher in watchers), strict=True)
        on_disk = sum(frame.raw.size for frame in read_frames(next(home.glob("runs/*.samples"))))

    median, high, worst = 1e3 * np.quantile(np.concatenate(delays), [0.5, 0.99, 1])
    print(f"  {_CHANNELS} channels at {_RATE_HZ:,} Hz for {_SECONDS} s are {_CHANNELS * _RATE_HZ * _SECONDS:,} samples")
    print(f"  Read back from the disk: {on_disk:,}. Lost: {recorded.lost_samples:,}")
    print(f"  The gateway used {cores:.2f} of a core. Its memory after each quarter: {', '.join(sizes)} MB")
    print(f"  {_CLIENTS} live clients missed {sum(missed):,} samples")
    print(f"  Live delay: median {median:.0f} ms, 99th percentile {high:.0f} ms, worst {worst:.0f} ms")
