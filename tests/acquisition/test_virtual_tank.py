"""The closed loop: what the solver puts into the virtual tank comes out of the analysis service."""

import tomllib
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import numpy as np
import pytest
import tomli_w
from scipy.integrate import cumulative_trapezoid

from demihull.client import Client, Placement, Water, catamaran
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull.tables import read_table
from demihull.v1 import analysis_records_pb2 as records
from demihull.v1.acquisition_pb2 import CalibrationPoint, RunConditions
from demihull.v1.solver_pb2 import PredictRequest
from demihull_acquisition import delivery
from demihull_acquisition.virtual.carriage import Carriage
from demihull_analysis.service import open_service as open_analysis
from demihull_system.gateway import with_own_services
from demihull_system.launcher.ports import reserve_port
from tests.acquisition.tank import EXAMPLES, analysed, codes, ended, gateway_on, run_when, samples

WATER = Water(temperature_c=15, salinity_g_kg=0, width_m=3.7, depth_m=1.85)


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    with ExitStack() as stack:
        yield with_own_services(stack, Settings(home=str(tmp_path_factory.mktemp("home"))), solves=True, analyses=True)


@pytest.fixture(scope="module")
def office(services):
    with Client(**addresses(services)) as client:
        yield client


def addresses(settings):
    return {key: getattr(settings, key) for key in ("geometry_address", "solver_address", "analysis_address")}


@contextmanager
def example(name, folder, services, change=lambda rig: None):
    """Faster still than it is shipped."""
    rig = tomllib.loads((EXAMPLES / f"{name}.toml").read_text("utf-8")) | {"speed_up": 200}
    rig["devices"]["tank"]["hull"] = str(EXAMPLES / "wigley.csv")
    change(rig)
    (folder / "rig.toml").write_text(tomli_w.dumps(rig))
    with gateway_on(folder / "rig.toml", **addresses(services)) as gateway:
        yield gateway


def tow(gateway, speed, **conditions):
    with gateway.hold("rig") as held:
        return ended(gateway, held.arm(RunConditions(planned_speed_m_s=speed, **conditions)))


def predicted(office, speed, separation=0.54):
    hull = office.geometry.import_hull(EXAMPLES / "wigley.csv").hulls[0].name
    placements = catamaran(hull, separation) if separation else [Placement(hull=hull)]
    request = PredictRequest(placements=placements, speeds_m_s=[speed], water=WATER)
    return office.solver.start_prediction(request).result().message.points[0]


@pytest.fixture(scope="module")
def tank(tmp_path_factory, services):
    with example("virtual-tank", tmp_path_factory.mktemp("tank"), services) as gateway:
        yield gateway


@pytest.fixture(scope="module")
def run(tank):
    return analysed(tank, tow(tank, 2.0))


@pytest.mark.parametrize("speed", [2.0, 3.2])
def test_the_analysis_of_a_virtual_run_gives_the_solvers_resistance_back(tank, office, run, speed):
    run, point = run if speed == 2 else analysed(tank, tow(tank, speed)), predicted(office, speed)
    assert run.resistance_n == pytest.approx(point.total_resistance_n, rel=0.005)
    assert run.wave_pattern_resistance_n == pytest.approx(point.wave_pattern_resistance_n, rel=0.03)
    assert (run.speed_m_s, run.switch_speed_m_s) == pytest.approx((speed, speed), rel=1e-3)
    assert (1000 * run.sinkage_m, run.trim_deg) == pytest.approx((1000 * point.sinkage_m, point.trim_deg), abs=0.02)
    assert run.lost_samples == 0


def test_the_gauges_have_12_bit_steps_noise_hum_and_surge(tank, run):
    raw = samples(tank, run, "raw/tank")
    assert np.diff(np.unique(raw["drag"])).min() == 20 / 2**12
    still = raw["side_force"] - raw["side_force"].mean()
    assert np.fft.rfftfreq(len(still), 1 / 500)[np.abs(np.fft.rfft(still)).argmax()] == pytest.approx(50, abs=0.05)
    assert 0.004 < still.std() < 0.005
    assert np.ptp(raw["drag"][raw["time"] < 0]) > 0.05 * raw["drag"][raw["time"] < 0].mean()


def test_the_carriages_ramps_integrate_to_its_travel():
    carriage = Carriage(speed=2.0, travel=60.0, ramp=8.0)
    position, speed, acceleration = carriage.motion(times := np.linspace(-1, carriage.duration + 1, 20_001))
    assert cumulative_trapezoid(acceleration, times, initial=0) == pytest.approx(speed, abs=1e-5)
    assert cumulative_trapezoid(speed, times, initial=0) == pytest.approx(position, abs=1e-5)
    assert (position[-1], speed[-1], speed.max()) == pytest.approx((60, 0, 2))


def test_the_results_and_an_export_that_is_analysed_anew_are_marked_as_simulated(tank, office, run, tmp_path):
    (path := tmp_path / "run.tdms").write_bytes(b"".join(tank.export_run(run.name, "tdms")))
    reading = records.RecordReading(record=office.analysis.upload(path).name, zeroed=True)
    anew = office.analysis.analyse_run(records.AnalyseRunRequest(reading=reading))
    assert anew.run.resistance_n == pytest.approx(run.resistance_n, rel=1e-3)
    assert [each.simulated for each in (run, anew, *map(office.analysis.get_result, run.results))] == [True] * 4


def without_probes(rig):
    rig["channels"] = {name: keys for name, keys in rig["channels"].items() if keys["kind"] != "wave"}
    rig["devices"]["tank"]["rate_hz"], rig["run"]["after_s"] = 125, 0.0
    del rig["wave_cut"]


def test_a_run_waits_through_an_outage_and_a_restart_and_is_then_analysed(tmp_path, services, office, monkeypatch):
    monkeypatch.setattr(delivery, "RETRY_S", 0.05)
    with ExitStack() as stack:
        address = f"127.0.0.1:{reserve_port('127.0.0.1', 0, stack)}"
        down = replace(services, analysis_address=address)
        with example("virtual-tank", tmp_path, down, without_probes) as gateway:
            run = run_when(gateway, tow(gateway, 2.0), lambda found: found.delivery_problem)
        assert (run.delivery, run.HasField("resistance_n")) == (run.DELIVERY_WAITING, False)
        assert "cannot be reached" in run.delivery_problem
        gateway = stack.enter_context(example("virtual-tank", tmp_path, down, without_probes))
        stack.enter_context(serving(open_analysis, Settings(home=str(tmp_path), listen_address=address)))
        run = analysed(gateway, run)
    assert (run.resistance_n, run.delivery_problem) == (
        pytest.approx(predicted(office, 2.0).total_resistance_n, 0.005),
        "",
    )


def test_a_run_made_before_its_calibration_is_analysed_once_it_is_recalibrated(tmp_path, services, office):
    def change(rig):
        without_probes(rig)
        channels = rig["channels"]
        for name, full_scale in (("drag", 47.0), ("trim", 6.0)):
            del channels[name]["gain"]
            channels[name]["full_scale"] = full_scale
        post = channels.pop("sinkage")
        channels |= {
            f"{end}_post": post | {"kind": f"{end}_sinkage", "x_m": x} for end, x in (("fore", 0.5), ("aft", -0.7))
        }
        channels["speed"] |= {"full_scale": 5.8}

    with example("virtual-tank", tmp_path, services, change) as gateway:
        run, point = analysed(gateway, tow(gateway, 2.0, campaign="late")), predicted(office, 2.0)
        assert (run.delivery, run.HasField("resistance_n")) == (run.DELIVERY_REFUSED, False)
        with gateway.hold("rig") as held:
            gateway.create_calibration("rig", "drag", [held.measure_point("drag", load) for load in (0, 15, 30)])
        run = analysed(gateway, gateway.recalibrate_run(run.name))
        assert run.resistance_n == pytest.approx(point.total_resistance_n, rel=0.005)
        assert (1000 * run.sinkage_m, run.trim_deg) == pytest.approx((1000 * point.sinkage_m, point.trim_deg), abs=0.02)
        assert "ANALYSIS_SPEEDS_DIFFER" in codes(run)

        gateway.create_calibration("rig", "drag", [CalibrationPoint(applied=9.4 * v, raw=v) for v in (0, 5)])
        doubled = analysed(gateway, gateway.recalibrate_run(run.name))
    assert doubled.resistance_n == pytest.approx(2 * point.total_resistance_n, rel=0.005)
    assert [result.name for result in office.analysis.list_results("late")] == list(doubled.results)


def test_drift_that_spoils_a_result_is_warned_of(tmp_path, services):
    def change(rig):
        without_probes(rig)
        rig["devices"]["tank"] |= {"drift": 1e-4}
        rig["channels"]["drag"]["drift_limit"] = 50.0
        del rig["channels"]["speed"], rig["run"]["measured_length_m"]
        rig["run"] |= {"after_s": 60.0, "before_s": 30.0}

    with example("virtual-tank", tmp_path, services, change) as gateway, gateway.hold("rig") as held:
        run = analysed(gateway, held.arm(RunConditions(planned_speed_m_s=2.0, yaw_deg=2.0)))
        assert {"ZERO_DRIFT_IN_RESULT", "ANALYSIS_SPEED_NOT_MEASURED"} <= codes(held.check_drift(run.name))


def test_the_rake_waits_for_its_pressures_and_the_survey_gives_the_viscous_resistance(tmp_path, services, office):
    def change(rig):
        # The mean loss is 13 Pa in 2,000, so the gauges' usual faults would hide an error of some per cent.
        rig["devices"]["tank"] |= {"tube_lag_s": 0.4, "noise": 0.0, "hum": 0.0, "drift": 0.0, "bits": 24}
        rig["wake"] |= {"settle_s": 0.5, "settle_pa": 0.1, "dwell_s": 0.5}
        del rig["channels"]["drag"], rig["channels"]["outer"]
        # Two transducers at each of five depths, in place of five runs.
        inner = rig["channels"].pop("inner")
        for row, side in np.ndindex(5, 2):
            tubes = [{"y_m": 0.08 * (4 * side + step), "z_m": -0.075 * row} for step in range(4)]
            rig["channels"][f"head_{row}_{side}"] = inner | {"tubes": tubes}

    with example("virtual-wake", tmp_path, services, change) as gateway:
        run = tow(gateway, 2.0)
        (path := tmp_path / "wake.csv").write_bytes(b"".join(gateway.export_run(run.name, "wake_table")))
    assert [step.settled for step in run.rake_steps] == [True] * 4
    table = read_table(path.read_bytes(), path.name)
    jumps = np.abs(np.diff(table.numbers(table.column("total_head")).reshape(4, -1), axis=0)).max(axis=1)
    # After a jump with this lag, the means over two windows of 0.25 s differ by 0.1 Pa at this time.
    settling = 0.4 * np.log(jumps * 0.4 / 0.25 * np.expm1(0.25 / 0.4) ** 2 / 0.1)
    # The gateway looks every 0.2 s.
    assert [step.start_s - step.switch_s for step in run.rake_steps[1:]] == pytest.approx(settling + 0.1, abs=0.15)
    request = records.AnalyseWakeRequest(record=office.analysis.upload(path).name, half=True)
    point, found = predicted(office, 2.0, None), office.analysis.analyse_wake(request).wake
    viscous = point.total_resistance_n - point.wave_pattern_resistance_n
    assert found.viscous_resistance_n == pytest.approx(viscous, rel=0.01)
