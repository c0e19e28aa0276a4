"""Fits, their history, zeros, drift, filters and recalibration."""

import numpy as np
import pytest
from scipy.stats import linregress

from demihull.client import LiveSamples
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.v1.acquisition_pb2 import CalibrationPoint
from demihull.wording import command
from demihull_acquisition.calibration import fit_calibration
from demihull_acquisition.conversion import Converter, Scale
from tests.acquisition.tank import codes, ended, gateway_on, recorded, samples, write_rig

GAUGE = {"input": "load", "kind": "side_force", "unit": "N"}


def fit(raw, applied, degree=1):
    return fit_calibration(np.array(raw, float), np.array(applied, float), np.full(len(raw), 0.01), degree, "N")


def test_a_straight_fit_agrees_with_scipy_and_a_curved_one_with_its_polynomial():
    raw, applied = np.array([0.11, 1.09, 2.12, 3.1, 4.08]), np.array([0, 5, 10, 15, 20])
    found, line = fit(raw, applied), linregress(raw, applied)
    assert found.coefficients == pytest.approx([line.intercept, line.slope])
    assert found.residuals == pytest.approx(applied - line.intercept - line.slope * raw)
    assert found.standard_error == pytest.approx(line.stderr * np.sqrt(len(raw) * raw.var()))
    assert fit(raw, 1 + 2 * raw + 0.3 * raw**2, 2).coefficients == pytest.approx([1, 2, 0.3])


def test_a_fit_tells_what_it_cannot_show_and_which_point_is_wrong():
    assert [notice.code for notice in fit([0, 1], [0, 5]).warnings] == ["FIT_UNCHECKED"]
    assert "The point at 10 N is off" in fit([0, 1, 2.2, 3, 4], [0, 5, 10, 15, 20]).warnings[0].message


@pytest.mark.parametrize(
    ("raw", "applied", "degree", "cause"),
    [
        ([0, 1], [5, 5], 1, "needs 2 different loads"),
        ([1, 1.001, 1.002], [0, 5, 10], 1, "gauge is connected"),
        ([0, 1, 2], [0, 5, 1], 2, "turns back"),
    ],
)
def test_points_that_make_no_calibration_are_refused(raw, applied, degree, cause):
    with pytest.raises(InvalidInputError, match=cause):
        fit(raw, applied, degree)


def test_the_filters_have_their_stated_gains_in_blocks_of_any_size():
    times = np.arange(4000) / 1000
    raw = np.sin(2 * np.pi * np.outer(times, [20, 40, 50, 5]))
    scales = [Scale(lowpass=20.0)] * 2 + [Scale(notch=50.0)] * 2
    convert = Converter(scales, 1000.0)
    values = np.vstack([convert(part, False) for part in np.array_split(raw, 37)])
    assert values == pytest.approx(Converter(scales, 1000.0)(raw, False))
    butterworth = (1 + np.array([1, 2]) ** 8) ** -0.5
    assert np.sqrt(2) * values[2000:].std(axis=0) == pytest.approx([*butterworth, 0, 1], abs=2e-3)


def test_a_run_keeps_its_raw_values_and_calibration_and_can_be_recalibrated(tmp_path, bench):
    with gateway_on(write_rig(tmp_path, None, {"load": GAUGE})) as gateway:

        def tow(held):
            bench.signals["load"] = 0.5
            run = held.arm(duration_s=0.03)
            bench.signals["load"] = 2.5
            return ended(gateway, held.start(run.name))

        with gateway.hold("rig") as held:
            bare, points = tow(held), []
            for applied in (0, 10, 20):
                bench.signals["load"] = 0.5 + applied / 4
                points.append(held.measure_point("load", applied, duration_s=0.02))
            assert not gateway.create_calibration("rig", "load", points, validate_only=True).name
            first = gateway.create_calibration("rig", "load", points)
            run = tow(held)
        assert first.coefficients == pytest.approx([-2, 4])
        assert (codes(bare), bare.channels[0].unit, codes(run)) == ({"UNCALIBRATED"}, "V", set())
        assert command("tank calibrate") in notices_of(gateway.get_run(bare.name).warnings)[0].template

        second = gateway.create_calibration("rig", "load", [CalibrationPoint(applied=5 * v, raw=v) for v in (0, 3)])
        assert [each.name for each in gateway.list_calibrations("rig", page_size=1)] == [second.name, first.name]
        assert samples(gateway, run)["load"] == pytest.approx(8)
        again = gateway.recalibrate_run(run.name)
        assert (again.revision, again.channels[0].original_calibration.name) == (1, first.name)
        assert samples(gateway, run)["load"] == pytest.approx(10)
        assert samples(gateway, run, "raw/daq")["load"] == pytest.approx(2.5)
        assert not codes(gateway.recalibrate_run(bare.name, [first.name]))
        assert samples(gateway, bare)["load"] == pytest.approx(8)

    with gateway_on(write_rig(tmp_path, None, {"load": GAUGE | {"input": "moved", "gain": 1.0}})) as gateway:
        moved = recorded(gateway, 0.02)
        assert codes(moved) == {"CALIBRATION_LAPSED"}
        with pytest.raises(InvalidInputError, match="same input and units"):
            gateway.recalibrate_run(moved.name, [second.name])


def test_zeros_are_taken_only_at_rest_and_their_drift_is_checked_even_by_a_later_gateway(tmp_path, bench):
    speed = {"input": "speed", "kind": "speed", "unit": "m/s", "gain": 1.0}
    rig = write_rig(tmp_path, None, {"load": GAUGE | {"gain": 4.0, "drift_limit": 0.1}, "speed": speed})
    with gateway_on(rig) as gateway, gateway.hold("rig") as held:
        for motion in (0.5, lambda times: 0.5 * (-1) ** np.round(1000 * times)):
            bench.signals["speed"] = motion
            with pytest.raises(FailedPreconditionError, match="until the carriage is at rest"):
                held.arm()
        bench.signals.update(speed=0.0, load=0.5)
        assert held.zero().channels[0].zero.raw == 0.5
        block = next(update for update in gateway.watch("rig", channels=["load"]) if update.blocks).blocks[0]
        assert not LiveSamples.of(block).values.any()
        earlier, run = (ended(gateway, held.arm(start=True, duration_s=0.02)) for _ in range(2))
    with gateway_on(rig) as gateway, gateway.hold("rig") as held:
        for raw, warned in ((0.55, {"ZERO_DRIFT"}), (0.51, set())):
            bench.signals["load"] = raw
            checked = held.check_drift(run.name)
            assert (checked.channels[0].drift, codes(checked)) == (pytest.approx(4 * (raw - 0.5)), warned)
        with pytest.raises(FailedPreconditionError, match="not the latest run"):
            held.check_drift(earlier.name)
