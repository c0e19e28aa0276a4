"""Whatever goes wrong, what came before is kept, and what is missing is a gap with its cause."""

import errno
import os
import resource
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress

import numpy as np
import psutil
import pytest

from demihull.client import LiveSamples
from demihull.runtime.errors import FailedPreconditionError, ResourceExhaustedError, UnavailableError
from demihull.runtime.metrics import REGISTRY
from demihull_acquisition.recording import journal, run_writer, session
from demihull_system.launcher.ports import reserve_port
from tests.acquisition.tank import (
    assert_gaps_account_for,
    client_at,
    codes,
    gateway_on,
    goes_on,
    recorded,
    run_when,
    samples,
    write_rig,
)
from tests.conftest import ROOT
from tests.running_system import eventually


def lost(cause):
    return REGISTRY.get_sample_value("demihull_samples_lost_total", {"rig": "rig", "cause": cause})


def test_an_unplugged_device_leaves_a_gap_and_the_others_go_on(tmp_path, bench):
    channels = {"count": {"input": "count"}, "other": {"device": "second", "input": "count"}}
    rig = write_rig(tmp_path, None, channels, devices={"second": {"driver": "bench", "rate_hz": 10}})
    with gateway_on(rig) as gateway, gateway.hold("rig") as held:
        before, run = lost("disconnected"), goes_on(gateway, held.arm(start=True))
        bench.unplugged.add("daq")
        assert eventually(lambda: gateway.get_rig("rig").devices[0].fault) == "its cable is out"
        faulty = {"rig": "rig", "device": "daq", "state": "faulty"}
        assert REGISTRY.get_sample_value("demihull_device_state", faulty) == 1
        bench.unplugged.clear()
        run = held.stop(goes_on(gateway, run).name)
        first, second = samples(gateway, run), samples(gateway, run, "second")

        bench.unplugged.add("daq")
        with pytest.raises(FailedPreconditionError, match="daq gives no samples: its cable is out"):
            held.arm()
    assert [(gap.device, gap.cause, gap.message) for gap in run.gaps] == [("daq", "disconnected", "its cable is out")]
    assert_gaps_account_for(run, first["count"], first["time"])
    assert set(np.diff(second["other"])) == {1}
    assert "GAP" in codes(run)
    assert lost("disconnected") - before == run.lost_samples


def test_a_device_that_never_comes_back_has_a_gap_to_the_end(tmp_path, bench):
    with gateway_on(write_rig(tmp_path)) as gateway, gateway.hold("rig") as held:
        run = held.arm(duration_s=0.6)
        with bench.opened["daq"].time_held() as advance:
            held.start(run.name)
            advance(0.1)
            run_when(gateway, run, lambda found: found.samples > 20)
            bench.unplugged.add("daq")
            run_when(gateway, run, lambda found: found.gaps)
        run = run_when(gateway, run, lambda found: found.state == found.STATE_FINISHED)
    assert (run.gaps[0].start_s, run.gaps[0].end_s) == pytest.approx((run.end_s, 0.6))
    assert run.samples + run.lost_samples == pytest.approx(600, abs=1)


def test_a_disk_that_stalls_costs_nothing_until_the_backlog_overruns(tmp_path, monkeypatch, bench):
    stalled, working, roomy = threading.Event(), threading.Event(), session.MOST_BACKLOG_BYTES
    working.set()
    monkeypatch.setattr(journal.JournalWriter, "sync", lambda _: working.is_set() or (stalled.set(), working.wait()))
    monkeypatch.setattr(run_writer, "SYNC_S", 0.0)

    def stall_for_400_samples(backlog):
        stalled.clear()
        working.clear()
        try:
            eventually(stalled.is_set)
            monkeypatch.setattr(session, "MOST_BACKLOG_BYTES", backlog)
            enough = bench.opened["daq"].taken + 400
            eventually(lambda: bench.opened["daq"].taken > enough)
            monkeypatch.setattr(session, "MOST_BACKLOG_BYTES", roomy)
        finally:
            working.set()

    with gateway_on(write_rig(tmp_path)) as gateway, gateway.hold("rig") as held:
        for backlog, causes in ((roomy, []), (16 * 200, ["overrun"])):
            run = goes_on(gateway, held.arm(start=True))
            stall_for_400_samples(backlog)
            now = bench.opened["daq"].taken
            eventually(lambda now=now: bench.opened["daq"].taken > now + 20)
            found = samples(gateway, run := held.stop(run.name))
            assert [gap.cause for gap in run.gaps] == causes
            assert run.samples + run.lost_samples > 400
            assert_gaps_account_for(run, found["count"], found["time"])


def test_a_full_disk_leaves_a_gap_and_recording_resumes_once_there_is_room(tmp_path, monkeypatch):
    write = journal._write_all

    def write_half(descriptor, data):
        write(descriptor, data[: len(data) // 2])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with gateway_on(write_rig(tmp_path)) as gateway, gateway.hold("rig") as held:
        run = goes_on(gateway, held.arm(start=True))
        monkeypatch.setattr(journal, "_write_all", write_half)
        run_when(gateway, run, lambda found: found.gaps)
        monkeypatch.setattr(journal, "_write_all", write)
        found = samples(gateway, run := held.stop(goes_on(gateway, run).name))

        monkeypatch.setattr(journal, "_write_all", write_half)
        with pytest.raises(ResourceExhaustedError, match="Free some space before the tow"):
            held.arm()
        assert len(list(gateway.list_runs())) == len(list(tmp_path.glob("runs/*.samples"))) == 1
    assert [gap.cause for gap in run.gaps] == ["disk_full"]
    assert_gaps_account_for(run, found["count"], found["time"])


@pytest.mark.parametrize("place", ["payload", "header"])
def test_a_damaged_file_gives_up_only_its_damaged_frame(tmp_path, place):
    with gateway_on(write_rig(tmp_path)) as gateway:
        run = recorded(gateway, 0.2)
        whole = samples(gateway, run)["count"]
        data = bytearray((path := next(tmp_path.glob("runs/*.samples"))).read_bytes())
        frames = list(journal.read_frames(path))
        data[data.index(b"DATA") + (20 if place == "payload" else 10)] ^= 0x55
        path.write_bytes(data)
        assert list(samples(gateway, run)["count"]) == list(whole[len(frames[0].times) :])
        assert "FILE_DAMAGED" in codes(gateway.get_run(run.name))


def test_a_client_that_stops_reading_holds_up_neither_the_run_nor_the_other_clients(tmp_path):
    channels = {f"count_{index}": {"input": "count"} for index in range(16)}
    rig = write_rig(tmp_path, {"driver": "bench", "rate_hz": 100_000}, channels)
    with gateway_on(rig) as gateway, gateway.hold("rig") as held:
        stuck, keen = gateway.watch("rig"), gateway.watch("rig", channels=["count_3"], max_rate_hz=1000)
        next(stuck)
        run, seen = held.arm(start=True), []
        for update in keen:
            seen += [value for block in update.blocks for value in LiveSamples.of(block).values[:, 0]]
            if len(seen) > 1000:
                break
        run = held.stop(run.name)
        late = eventually(lambda: (update := next(stuck)).skipped_samples and update)
        assert late.blocks[0].after_gap
        stuck.close()
        keen.close()
    assert set(np.diff(seen)) == {100}
    assert (run.lost_samples, run.samples) == (0, 16 * (round((run.end_s - run.start_s) * 100_000) + 1))


@pytest.mark.skipif(sys.platform != "linux", reason="it limits another process's files")
def test_a_real_process_keeps_its_runs_through_a_full_disk_and_kill_9(tmp_path, bench_package):
    rig = write_rig(tmp_path, {"driver": "bench", "rate_hz": 10_000}, {name: {"input": "count"} for name in "ab"})
    with ExitStack() as stack:
        address = f"127.0.0.1:{reserve_port('127.0.0.1', 0, stack)}"
        settings = {"DEMIHULL_HOME": str(tmp_path), "DEMIHULL_RIGS": str(rig), "DEMIHULL_LISTEN_ADDRESS": address}
        settings["PYTHONPATH"] = os.pathsep.join([str(ROOT), str(bench_package)])
        command = [sys.executable, "-m", "demihull_acquisition"]
        process = stack.enter_context(psutil.Popen(command, env=os.environ | settings, stderr=subprocess.DEVNULL))
        stack.callback(lambda: process.poll() is None and process.kill())
        gateway = stack.enter_context(client_at(address)).acquisition

        def answers():
            with suppress(UnavailableError):
                return gateway.get_rig("rig")

        eventually(answers)
        with gateway.hold("rig") as held:
            starved = goes_on(gateway, held.arm(start=True))
            # The kernel then refuses every write, the database's too.
            process.rlimit(psutil.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
            run_when(gateway, starved, lambda found: found.gaps)
            starved = held.stop(starved.name)
            process.rlimit(psutil.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
            killed = run_when(gateway, held.arm(start=True), lambda found: found.end_s > 1.2)
            reported = killed.end_s
            process.kill()
        process.wait()
        # As if it had died in the middle of a frame.
        with max(tmp_path.glob("runs/*.samples"), key=os.path.getsize).open("ab") as file:
            file.write(b"DATA\0\0\3\0\0\1")

    with gateway_on(rig) as gateway:
        killed, kept = (gateway.get_run(run.name) for run in (killed, starved))
        counts, before_full = (samples(gateway, run)["a"] for run in (killed, kept))
        assert recorded(gateway, 0.02).samples
    assert (killed.state, codes(killed), killed.samples) == (killed.STATE_INTERRUPTED, {"INTERRUPTED"}, 2 * len(counts))
    assert killed.start_s < 1e-3
    assert killed.end_s >= reported
    assert set(np.diff(counts)) == set(np.diff(before_full)) == {1}
    assert (kept.state, [gap.cause for gap in kept.gaps]) == (kept.STATE_FINISHED, ["disk_full"])
    assert kept.samples == starved.samples == 2 * len(before_full)
