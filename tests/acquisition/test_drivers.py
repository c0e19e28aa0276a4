"""Each driver, from its rig file to the recorded run."""

import asyncio
import os
import select
import threading
import time
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
from labjack import ljm
from nidaqmx.constants import AcquisitionType, TerminalConfiguration
from nidaqmx.error_codes import DAQmxErrors
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from demihull.runtime.errors import FailedPreconditionError, InvalidInputError
from demihull_acquisition.drivers import Loss
from demihull_acquisition.drivers.polling import PolledDriver
from demihull_acquisition.drivers.replies import fields_of, number_at
from demihull_acquisition.recording import device_reader
from demihull_acquisition.rig.reading import read_rig
from demihull_system.launcher.ports import reserve_port
from tests.acquisition.tank import (
    assert_gaps_account_for,
    ended,
    gateway_on,
    goes_on,
    recorded,
    run_when,
    sampled,
    samples,
    write_rig,
)
from tests.acquisition.vendors import FakeLjm, fake_daqmx
from tests.running_system import eventually

pytestmark = pytest.mark.skipif(os.name != "posix", reason="they need a pseudo-terminal")


@pytest.fixture(autouse=True)
def _prompt_reopening(monkeypatch):
    monkeypatch.setattr(device_reader, "_REOPEN_S", 0.05)


def causes(run):
    """A busy computer may also be late with a question."""
    return {gap.cause for gap in run.gaps if "could not be asked" not in gap.message}


def rake(input_keys, valves):
    """The keys of a rig whose device switches valves."""
    tubes = [{"y_m": 0.0, "z_m": 0.0}, {"y_m": 0.1, "z_m": 0.0}]
    channels = {"head": {"kind": "total_head", "unit": "Pa", "gain": 1e-6, "tubes": tubes} | input_keys}
    wake = {"device": "daq", "valves": valves, "steps": [[1, 0], [0, 1]]}
    return channels, wake | {"settle_s": 0.0, "longest_settle_s": 0.0, "dwell_s": 0.02}


@contextmanager
def instrument_on_a_pty(link, speak):
    """`speak(heard)` gives what the instrument sends next. Leaving the context pulls its plug."""
    import tty

    near, far = os.openpty()
    tty.setraw(far)
    link.symlink_to(os.ttyname(far))
    done = threading.Event()

    def serve():
        while not done.is_set():
            os.write(near, speak(os.read(near, 100) if select.select([near], [], [], 0.005)[0] else b""))

    (thread := threading.Thread(target=serve)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        link.unlink()
        os.close(far)
        os.close(near)


def test_a_serial_stream_with_a_garbled_line_a_pause_and_a_pulled_plug(tmp_path):
    numbers, mishaps = iter(range(10**6)), []

    def speak(_):
        number, mishap = next(numbers), mishaps.pop() if mishaps else None
        time.sleep(0.4 * (mishap == "pause"))
        return b"ST;\xff\xfe\r\n" if mishap == "garble" else f"ST;{number};-  {number},5 kg\r\n".encode()

    device = {"driver": "serial", "rate_hz": 200, "port": str(tmp_path / "tty"), "decimal": ","}
    rig = write_rig(tmp_path, device, {"count": {"input": 2}, "mass": {"input": 3}})
    with gateway_on(rig) as gateway, ExitStack() as stack:
        with instrument_on_a_pty(tmp_path / "tty", speak):
            held = stack.enter_context(gateway.hold("rig"))
            run = goes_on(gateway, held.arm(start=True))
            for mishap, cause in (("garble", "garbled"), ("pause", "silent")):
                # A computer that was busy at that moment takes one mishap for another, or misses a pause.
                while cause not in causes(gateway.get_run(run.name)):
                    mishaps.append(mishap)
                    eventually(lambda: not mishaps)
                    goes_on(gateway, run)
        run_when(gateway, run, lambda found: "disconnected" in causes(found))
        with instrument_on_a_pty(tmp_path / "tty", speak):
            found = samples(gateway, run := held.stop(goes_on(gateway, run).name))
    assert causes(run) == {"garbled", "silent", "disconnected"}
    assert list(found["mass"]) == list(-found["count"] - 0.5)
    assert set(found["time"][np.flatnonzero(np.diff(found["count"]) != 1)]) <= {gap.start_s for gap in run.gaps}


def test_a_serial_instrument_that_is_asked(tmp_path):
    heard = []

    def speak(question):
        heard.append(question)
        return b"T=14.25C\r" if b"T?" in question else b""

    device = {"driver": "serial", "rate_hz": 50, "port": str(tmp_path / "tty"), "terminator": "\r", "query": "T?\r"}
    rig = write_rig(tmp_path, device | {"setup": ["UNIT C\r"]}, {"water": {"kind": "temperature", "unit": "degC"}})
    with gateway_on(rig) as gateway:
        with pytest.raises(FailedPreconditionError, match="could not open port"):
            recorded(gateway, 0.1)
        with instrument_on_a_pty(tmp_path / "tty", speak):
            run = sampled(gateway)
        assert set(samples(gateway, run)["water"]) == {14.25}
    assert b"".join(heard).startswith(b"UNIT C\rT?\r")
    assert run.water.temperature_c == 14.25


@pytest.mark.parametrize(
    ("line", "numbers"),
    [
        ("+1.5E-3,-2", [1.5e-3, -2]),
        ("S S  -  12.30 g", [np.nan, np.nan, -12.3]),
        ("Fx=3.5N; Fy:.25", [3.5, 0.25]),
        ("9.9E37,1.2.3,1E,", [np.nan] * 5),
    ],
)
def test_the_numbers_in_a_line(line, numbers):
    np.testing.assert_array_equal([number_at(fields_of(line), at + 1) for at in range(len(numbers))], numbers)


@contextmanager
def modbus_server(port, coils_written):
    async def note(function_code, start, address, count, registers, values):
        if function_code == 5 and values:
            coils_written.append((address, bool(values[0])))

    bits = [[SimData(0, count=16, values=False, datatype=DataType.BITS)] for _ in range(2)]
    # 12.5 as a float is 0x41480000, and -2 is 0xFFFE.
    holding = [SimData(10, values=[0x4148, 0x0000, 0xFFFE], datatype=DataType.REGISTERS)]
    inputs = [SimData(10, values=[1, 2], datatype=DataType.REGISTERS)]

    async def start():
        server = ModbusTcpServer(SimDevice(7, (*bits, holding, inputs), action=note), address=("127.0.0.1", port))
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(start())
    (thread := threading.Thread(target=loop.run_forever)).start()
    try:
        yield
    finally:
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def test_modbus_registers_and_coils_and_a_server_that_goes_away(tmp_path, monkeypatch):
    # A question that came late would open the gap, and name it, before the server went.
    read = PolledDriver.read
    monkeypatch.setattr(PolledDriver, "read", lambda self: None if isinstance(got := read(self), Loss) else got)
    channels, wake = rake({"input": 10, "type": "float32"}, ["3", "4"])
    channels |= {"signed": {"input": 12}, "wide": {"input": 10, "table": "input", "type": "uint32"}}
    with ExitStack() as stack:
        port, coils = reserve_port("127.0.0.1", 0, stack), []
        device = {"driver": "modbus", "rate_hz": 50, "host": "127.0.0.1", "port": port, "unit_id": 7}
        gateway = stack.enter_context(gateway_on(write_rig(tmp_path, device, channels, wake=wake)))
        with modbus_server(port, coils):
            held = stack.enter_context(gateway.hold("rig"))
            run = run_when(gateway, held.arm(start=True), lambda found: len(found.rake_steps) == 2)
        run_when(gateway, run, causes)
        with modbus_server(port, coils):
            found = samples(gateway, run := held.stop(goes_on(gateway, run).name), "raw/daq")
    assert [set(found[name]) for name in channels] == [{12.5}, {-2}, {0x00010002}]
    assert coils == [(3, True), (4, False), (3, False), (4, True)]
    assert causes(run) <= {"disconnected", "silent"}


SIMULATED_METER = r"""
spec: "1.1"
devices:
  meter:
    eom: {GPIB INSTR: {q: "\n", r: "\n"}}
    dialogues: [{q: "MEAS:BOTH?", r: "+1.25E+00,-3.5E-01"}, {q: "MEAS:OVER?", r: "9.9E37"}]
    properties:
      level: {default: 0, getter: {q: "LEV?", r: "{:.1f}"}, setter: {q: "LEV {:.1f}"}, specs: {type: float}}
resources:
  GPIB0::8::INSTR: {device: meter}
"""


def test_scpi_on_the_visa_simulator(tmp_path):
    (tmp_path / "meter.yaml").write_text(SIMULATED_METER)
    device = {"driver": "visa", "rate_hz": 20, "resource": "GPIB0::8::INSTR", "library": f"{tmp_path}/meter.yaml@sim"}
    channels = {"a": {"input": "MEAS:BOTH?"}, "b": {"input": "MEAS:BOTH?", "field": 2}, "level": {"input": "LEV?"}}
    with gateway_on(write_rig(tmp_path, device | {"setup": ["LEV 4.5"]}, channels)) as gateway:
        found = samples(gateway, sampled(gateway))
    assert [set(found[name]) for name in channels] == [{1.25}, {-0.35}, {4.5}]
    mute = write_rig(tmp_path, device | {"timeout_s": 0.05}, {"a": {"input": "WHAT?"}})
    with gateway_on(mute) as gateway, pytest.raises(FailedPreconditionError, match="Timeout"):
        recorded(gateway, 0.1)


def fail_in_turn(gateway, run, converter, failures):
    for count, failure in enumerate(failures, 1):
        converter.failures.append(failure)
        goes_on(gateway, run_when(gateway, run, lambda found, count=count: len(found.gaps) >= count))


def test_ni_daqmx_reads_on_the_cards_clock_and_names_each_failure(tmp_path, monkeypatch):
    card, library = fake_daqmx(monkeypatch)
    channels, wake = rake(
        {"input": "Dev1/ai3", "range_v": 5.0, "terminal": "diff"}, ["Dev1/port0/line0", "Dev1/port0/line1"]
    )
    channels["count"] = {"input": "Dev1/ai0"}
    with gateway_on(write_rig(tmp_path, {"driver": "nidaqmx", "rate_hz": 1000}, channels, wake=wake)) as gateway:
        with gateway.hold("rig") as held:
            run = run_when(gateway, held.arm(start=True), lambda found: len(found.rake_steps) == 2)
            failures = DAQmxErrors.SAMPLES_NO_LONGER_AVAILABLE, DAQmxErrors.DEV_ABSENT_OR_UNAVAILABLE
            fail_in_turn(gateway, run, card, failures)
            run = held.stop(run.name)
        found = samples(gateway, run, "raw/daq")
    assert [gap.cause for gap in run.gaps] == ["overrun", "disconnected"]
    assert found["head"] - found["count"] == pytest.approx(0.3)
    assert (run.devices[0].rate_hz, np.median(np.diff(found["time"]))) == pytest.approx((960, 1 / 960), rel=3e-4)
    assert np.count_nonzero(np.diff(found["count"]) != 1) == 2
    first = library.create_ai_voltage_chan.call_args_list[0].args
    assert first[1:6] == ("Dev1/ai3", "", TerminalConfiguration.DIFF.value, -5, 5)
    assert library.cfg_samp_clk_timing.call_args.args[4:] == (AcquisitionType.CONTINUOUS.value, 10_000)
    assert [list(call.args[-1]) for call in library.write_digital_lines.call_args_list] == [[1, 0], [0, 1]]
    assert card.open_handles == 0


def test_labjack_streams_and_its_skipped_scans_are_a_gap(tmp_path, monkeypatch):
    library = FakeLjm(monkeypatch)
    channels, wake = rake({"input": "AIN2", "range_v": 0.1, "negative": 3}, ["FIO0", "FIO1"])
    channels["count"] = {"input": "AIN0"}
    device = {"driver": "labjack", "rate_hz": 1000, "model": "T7", "connection": "USB"}
    with gateway_on(write_rig(tmp_path, device, channels, wake=wake)) as gateway:
        with gateway.hold("rig") as held:
            run = run_when(gateway, held.arm(start=True), lambda found: len(found.rake_steps) == 2)
            fail_in_turn(gateway, run, library, ["skip"])
            skipped, run = held.stop(run.name), goes_on(gateway, held.arm(start=True))
            fail_in_turn(gateway, run, library, [ljm.errorcodes.LJM_BUFFER_FULL, ljm.errorcodes.RECONNECT_FAILED])
            run = held.stop(run.name)
        found = samples(gateway, skipped, "raw/daq")
    assert_gaps_account_for(skipped, found["count"], found["time"], channels=2)
    assert [gap.cause for gap in (*skipped.gaps, *run.gaps)] == ["overrun", "overrun", "disconnected"]
    assert found["head"] - found["count"] == pytest.approx(0.2)
    settings = {"AIN2_RANGE": 0.1, "AIN2_NEGATIVE_CH": 3, "AIN0_RANGE": 10, "AIN0_NEGATIVE_CH": 199, "STREAM_ENABLE": 0}
    assert settings.items() <= library.registers.items()
    assert (library.registers["FIO0"], library.registers["FIO1"]) in {(1, 0), (0, 1)}
    assert (library.opened, library.open_handles, run.devices[0].rate_hz) == ((b"T7", b"USB", b"ANY"), 0, 960)


def test_a_missing_vendor_library_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(ljm.ljm, "_staticLib", None)
    rig = write_rig(tmp_path, {"driver": "labjack", "rate_hz": 100, "model": "T4"}, {"a": {"input": "AIN0"}})
    with gateway_on(rig) as gateway, pytest.raises(FailedPreconditionError, match="LJM library is not installed"):
        recorded(gateway, 0.1)


def test_a_replay_plays_the_whole_file_once_and_its_holes_stay_holes(tmp_path):
    rows = [f"{at * 10};{'' if at == 95 else f'{at},5'}" for at in (*range(40), *range(60, 100))]
    (tmp_path / "old.csv").write_text("\r\n".join(["Run 7", "Time [ms];Load", *rows]), "utf-16")
    device = {"driver": "replay", "rate_hz": 100, "file": "old.csv"}
    rig = write_rig(tmp_path, device, {"load": {"input": "Load"}}, run={"zero_s": 0.0}, speed_up=20)
    with gateway_on(rig) as gateway, gateway.hold("rig") as held:
        found = samples(gateway, run := ended(gateway, held.arm(start=True)))
    assert list(found["load"]) == [at + 0.5 for at in (*range(40), *range(60, 100)) if at != 95]
    assert_gaps_account_for(run, found["load"], found["time"])
    assert run.simulated
    with pytest.raises(InvalidInputError, match=r"devices\.daq\.rate_hz: the file's rate is 100"):
        read_rig(write_rig(tmp_path, device | {"rate_hz": 1000}, {"load": {"input": "Load"}}))
