"""Arming, triggers, the time base, holds and offices."""

import time

import numpy as np
import pytest

from demihull.client import LiveSamples
from demihull.runtime.access import tokens
from demihull.runtime.access.roles import Role
from demihull.runtime.errors import FailedPreconditionError, NotFoundError, PermissionDeniedError
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull.v1 import acquisition_pb2 as pb
from demihull.v1.acquisition_pb2_grpc import AcquisitionServiceStub
from demihull_acquisition import station
from demihull_acquisition.clock import SampleClock
from demihull_acquisition.delivery import Sender
from demihull_acquisition.service import open_service
from tests.acquisition.tank import client_at, codes, ended, gateway_on, recorded, run_when, samples, write_rig
from tests.running_system import eventually


def test_a_run_by_hand_has_every_sample_and_its_condition(tmp_path):
    with gateway_on(write_rig(tmp_path, model={"variant": "bare", "heel_deg": 5.0})) as gateway:
        with gateway.hold("rig") as held:
            run = held.arm(pb.RunConditions(yaw_deg=-2.5, water_temperature_c=11.5))
            assert (run.state, gateway.get_rig("rig").run) == (run.STATE_ARMED, run.name)
            with pytest.raises(FailedPreconditionError, match="runs/1 is under way"):
                held.arm()
            held.start(run.name)
            run_when(gateway, run, lambda found: found.samples > 50)
            run = held.stop(run.name)
        counts = samples(gateway, run)["count"]
    assert (run.state, run.samples, run.lost_samples, run.simulated) == (run.STATE_FINISHED, len(counts), 0, False)
    assert set(np.diff(counts)) == {1}
    given = run.conditions
    assert (given.variant, given.heel_deg, given.yaw_deg, run.water.temperature_c) == ("bare", 5, -2.5, 11.5)


def test_a_run_that_is_stopped_before_its_trigger_is_cancelled_and_a_number_is_never_used_again(tmp_path):
    with gateway_on(write_rig(tmp_path)) as gateway, gateway.hold("rig") as held:
        run = held.stop(held.arm().name)
        assert (run.state, run.samples) == (run.STATE_CANCELLED, 0)
        with pytest.raises(FailedPreconditionError, match="has ended"):
            held.start(run.name)
        gateway.delete_run(run.name)
        assert not list(tmp_path.glob("runs/*.samples"))
        for _ in range(3):
            held.stop(held.arm().name)
        assert [each.name for each in gateway.list_runs(page_size=2)] == ["runs/4", "runs/3", "runs/2"]


def test_the_rig_is_free_as_soon_as_its_run_is_seen_to_have_ended(tmp_path, monkeypatch):
    monkeypatch.setattr(Sender, "nudge", lambda self: (self._nudged.set(), time.sleep(0.2)))
    with gateway_on(write_rig(tmp_path)) as gateway, gateway.hold("rig") as held:
        ended(gateway, held.arm(start=True, duration_s=0.02))
        assert not gateway.get_rig("rig").run


def test_a_threshold_starts_and_stops_a_run_which_keeps_samples_from_before(tmp_path, bench):
    keys = {"before_s": 0.1, "after_s": 0.05, "shortest_s": 0.0}
    keys |= {"start": {"channel": "load", "above": 3.0}, "stop": {"channel": "load", "below": 3.0}}
    channels = {"load": {"input": "load", "kind": "side_force", "unit": "N", "gain": 2.0}}
    bench.signals["load"] = 0.25
    with gateway_on(write_rig(tmp_path, None, channels, run=keys)) as gateway, gateway.hold("rig") as held:
        run = held.arm()
        with bench.opened["daq"].time_held():
            peak = bench.opened["daq"].clock.now() + 0.3
            # Over 3 N, once the zero is off, for 0.05 s on each side of the peak.
            bench.signals["load"] = lambda times: 0.25 + np.maximum(0, 2 - 10 * np.abs(times - peak))
        found = samples(gateway, run := ended(gateway, run))
    assert run.stop_trigger_s == pytest.approx(0.1)
    assert (run.start_s, run.end_s) == pytest.approx((-0.1, 0.15), abs=1.1e-3)
    assert found["load"] == pytest.approx(4 - 20 * np.abs(found["time"] - 0.05))


def test_two_switches_give_the_speed_despite_a_bounce_and_two_devices_share_the_time(tmp_path, bench):
    switch = {"channel": "switch", "above": 2.5}
    keys = {"start": switch, "stop": switch, "measured_length_m": 0.6, "shortest_s": 0.1}
    channels = {"switch": {"input": "switch", "kind": "switch"}, "count": {"input": "count"}}
    channels["slow_count"] = {"device": "slow", "input": "count"}
    slow = {"slow": {"driver": "bench", "rate_hz": 40}}
    rig = write_rig(tmp_path, {"driver": "bench", "rate_hz": 5000}, channels, run=keys, devices=slow)
    with gateway_on(rig) as gateway, gateway.hold("rig") as held:
        run = held.arm()
        with bench.opened["daq"].time_held():
            first = bench.opened["daq"].clock.now() + 0.2
            bench.signals["switch"] = lambda t: (
                5.0 * sum((t > first + at) & (t < first + at + 0.01) for at in (0, 0.02, 0.3))
            )
        run = ended(gateway, run)
        fast, slow = samples(gateway, run), samples(gateway, run, "slow")
    assert run.switch_speed_m_s == pytest.approx(0.6 / 0.3, rel=1e-3)
    for clock in (fast["count"] / 5000 - fast["time"], slow["slow_count"] / 40 - slow["time"]):
        assert clock == pytest.approx(first, abs=2e-4)


@pytest.mark.parametrize("error", [-1e-4, 1e-4])
def test_a_crystal_that_is_off_stays_tied_to_the_rigs_clock_for_an_hour(error):
    class Stopwatch:
        time = 0.0

        def now(self):
            return self.time

    stopwatch, random = Stopwatch(), np.random.default_rng(0)
    clock, offsets = SampleClock(stopwatch, 1000.0), []
    for block in range(1, 7200):
        taken = (500 * block - 1) / (1000 * (1 + error))
        stopwatch.time = taken + random.exponential(0.002)
        offsets.append(clock.times(500)[-1] - taken)
    # Left alone, it would be 0.36 s off.
    assert np.abs(offsets).max() < 0.005


def test_a_rig_has_one_holder_until_that_one_releases_it_or_falls_silent(tmp_path, monkeypatch):
    with gateway_on(write_rig(tmp_path)) as gateway:
        with gateway.hold("rig") as first:
            with pytest.raises(FailedPreconditionError, match="another client holds it"), gateway.hold("rig"):
                pass
            with gateway_on(tmp_path / "rig.toml") as second_gateway:  # noqa: SIM117
                with pytest.raises(FailedPreconditionError, match="another process"), second_gateway.hold("rig"):
                    pass
        with pytest.raises(NotFoundError, match="no such hold"):
            first.arm()

        monkeypatch.setattr(station, "LEASE_S", 0.3)
        stub = AcquisitionServiceStub(gateway._connection.channel)
        request = pb.ArmRunRequest(rig="rig", hold=stub.HoldRig(pb.HoldRigRequest(rig="rig")).hold, request_id="once")
        run = stub.ArmRun(request)
        assert stub.ArmRun(request).name == run.name
        time.sleep(0.35)
        with gateway.hold("rig") as heir:
            assert heir.start(run.name).state == run.STATE_RECORDING


def test_a_gateway_that_is_stopped_keeps_the_run_as_interrupted(tmp_path):
    with gateway_on(rig := write_rig(tmp_path)) as gateway, gateway.hold("rig") as held:
        seen = run_when(gateway, held.arm(start=True), lambda found: found.samples > 50)
    with gateway_on(rig) as gateway:
        run = gateway.get_run(seen.name)
        assert len(samples(gateway, run)["count"]) == run.samples >= seen.samples
    assert (run.state, codes(run)) == (run.STATE_INTERRUPTED, {"INTERRUPTED"})


def test_another_office_sees_only_that_the_rig_is_busy(tmp_path):
    file, operator = tmp_path / tokens.FILE_NAME, Role.TANK_OPERATOR
    holders = (("north", operator), ("south", operator), ("north", Role.VIEWER))
    keys = [tokens.create_token(file, office, role)[0] for office, role in holders]
    settings = Settings(home=str(tmp_path), rigs=str(write_rig(tmp_path)), tokens_file=str(file))
    with serving(open_service, settings) as address:
        clients = [client_at(address, key) for key in keys]
        north, south, viewer = (client.acquisition for client in clients)
        north.create_calibration("rig", "count", [pb.CalibrationPoint(applied=2 * at, raw=at) for at in (0, 1)])
        with north.hold("rig") as held:
            run = held.arm(start=True)
        rig = south.get_rig("rig")
        assert (rig.busy, rig.watchable, rig.run, rig.channels[0].calibration.name) == (True, False, "", "")
        with pytest.raises(FailedPreconditionError, match="busy"), south.hold("rig"):
            pass
        with pytest.raises(PermissionDeniedError), viewer.hold("rig"):
            pass
        with pytest.raises(NotFoundError):
            next(south.watch("rig"))
        watching = viewer.watch("rig")
        assert len(LiveSamples.of(next(update for update in watching if update.blocks).blocks[0]).time_s)
        with north.hold("rig") as held:
            held.stop(run.name)

        assert not [*south.list_runs(), *south.list_calibrations("rig")]
        for call in (
            south.get_run,
            south.delete_run,
            south.recalibrate_run,
            lambda name: [*south.export_run(name, "csv")],
        ):
            with pytest.raises(NotFoundError):
                call(run.name)
        assert recorded(south, 0.02).name == run.name
        with pytest.raises(NotFoundError, match="your office"):
            eventually(lambda: next(watching) and False)
        assert north.get_run(run.name).channels[0].calibration.name
        for client in clients:
            client.close()


def test_a_request_cannot_name_a_file(tmp_path):
    other = write_rig(tmp_path, name="other")
    with gateway_on(write_rig(tmp_path)) as gateway, pytest.raises(NotFoundError, match="Choose from rig"):
        gateway.get_rig(str(other)[-200:])
