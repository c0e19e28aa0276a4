"""One tow, saved as loggers and people save it."""

import datetime
import io

import h5py
import numpy as np
import openpyxl
import pytest
from nptdms import ChannelObject, RootObject, TdmsWriter

from tests.analysis import made_up
from tests.analysis.conftest import codes, refused

T, V, F = list(made_up.tow(rate=25).values())[:3]
KGF, LBF = F / 9.80665, F / 4.448222


def log(head, *columns, separator=",", decimal=".", foot=""):
    def cell(value):
        return value if isinstance(value, str) else f"{value:.7f}".replace(".", decimal)

    return "\n".join([head, *(separator.join(map(cell, row)) for row in zip(*columns, strict=True)), foot])


def clock(form):
    """It passes midnight."""
    start = datetime.datetime(2024, 3, 5, 23, 59, 52)
    return [(start + datetime.timedelta(seconds=seconds)).strftime(form) for seconds in T]


LABVIEW = (
    "LabVIEW Measurement\t\nSeparator\tTab\nTime\t10:11:12.123\n***End_of_Header***\t\n\t\nChannels\t2\t\t\n"
    "Samples\t450\t450\t\nY_Unit_Label\tm/s\tkgf\t\nX_Dimension\tTime\tTime\t\nDelta_X\t0.04\t0.04\t\n"
    "***End_of_Header***\t\t\t\nX_Value\tSpeed\tDrag\tComment"
)
PROPERTIES = (
    "Run 12\n\nTime CH=1\tFx CH=2\tCarriage speed CH=3\ns\tkN\tm/s\n"
    "dt =40 ms\tdt =40 ms\tdt =40 ms\nSerial No. 1\tSerial No. 2\tSerial No. 3"
)
LOGS = {
    "imperial": log("Time (sec),Vel. (ft/s),Drag (lbs)", T, V / 0.3048, LBF),
    "european": log("t [ms];V [kn];R [kN]", T * 1e3, V * 3600 / 1852, F / 1e3, separator=";", decimal=","),
    "norwegian": log("Tid;Vognhastighet;Slepekraft", clock("%H:%M %S,%f"), V, F, separator=";", decimal=","),
    "iso times": log("timestamp,carriage_velocity,tow_force", clock("%Y-%m-%dT%H:%M:%S.%fZ"), V, F),
    "whole seconds": log("Date,Time,Speed,Force", clock("%d/%m/%Y"), clock("%H:%M:%S"), V, F),
    "unix times": log("time,speed,force", T + 1.7e9, V, F),
    "millis": log("millis,position,force", T * 1e3, np.cumsum(V) / 25, F),
    "bare milliseconds": log("time,position,force", T * 1e3, np.cumsum(V) / 25, F),
    "camel case": log("TimeS,CarriageSpeed,DragKgf", T, V, KGF),
    "unit inside a name": log("time,speed,drag kgf filtered", T, V, KGF),
    "a range in a name": log("time,speed,Load cell 5kg", T, V, F),
    "decanewtons": log("time,speed,Drag_daN", T, V, F / 10),
    "units alone": log("Time (s),Ch1 (m/s),Ch2 (N),Acc (g)", T, V, F, V),
    "six components": log("Time,U,Fx,Fy,Fz,Mx,My,Mz", T, V, F, F / 9, 2 * F, F, F, F / 3),
    "set point and volts": log("Time,Speed setpoint,Speed,Drag raw (V),Drag (N)", T, 0 * V + 3, V, F / 3, F),
    "spaces": log("% time(s) speed(m/s) drag(N)", T, V, F, separator="  "),
    "labview": log(LABVIEW, T, V, KGF, separator="\t"),
    "rows of properties": log(PROPERTIES, T, F / 1e3, V, separator="\t", decimal=","),
    "a clock each": log("Time,Speed,Time,Drag", T, V, T + 1.6, np.roll(F, -40)),
    "rate above": log("Sampling frequency (Hz),25\nSample,Speed,Drag", np.arange(450), V, F),
    "speed above": log("Carriage speed: 7.2 km/h\nTime,Drag", T, F),
    "symbols under words": log("Operator,Ann\nt,V,F", T, V, F),
    "footer": log("time,speed,drag", T, V, F, foot="END OF RUN\nMean,1.2,3\n"),
    "utf-16": log("Time\tSpeed\tDrag", T, V, F, separator="\t").encode("utf-16"),
}


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["Model", 5])
    sheet = book.create_sheet("Run")
    for row in [["Time", "Speed", "Drag"], ["s", "m/s", "kgf"], *np.c_[T, V, KGF].tolist()]:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def tdms():
    """The force has twice the speed's rate."""
    with TdmsWriter(file := io.BytesIO()) as writer:
        force = ChannelObject("Run", "Drag", LBF, {"wf_increment": 0.04, "unit_string": "lbf"})
        writer.write_segment([RootObject(), force, ChannelObject("Run", "Speed", V[::2], {"wf_increment": 0.08})])
    return file.getvalue()


def hdf5(write):
    with h5py.File(file := io.BytesIO(), "w") as root:
        write(root)
    return file.getvalue()


def test_the_command_exits_cleanly_after_it_has_refused_an_hdf5_file(demihull, save):
    record = save(hdf5(lambda root: root.update(time=T, drag=F)), "run.h5")
    assert "no speed" in demihull("analyse", "run", record, status=2).stderr


def by_kind(root):
    """As the acquisition gateway sends a run."""
    root.attrs.update(simulated=True, water_temperature_c=18.5)
    for device, name, kind, unit, values in (("bridge", "a", "resistance", "N", F), ("drive", "b", "speed", "m/s", V)):
        root.create_dataset(f"{device}/time", data=T).attrs["unit"] = "s"
        root.create_dataset(f"{device}/{name}", data=values).attrs.update(kind=kind, unit=unit)
    root["raw/bridge/drag"] = 100 * F


def as_matrix(root):
    root.create_dataset("data", data=np.c_[V, KGF]).attrs.update(columns="speed,drag", units="m/s,kgf", fs=25)


def as_table(root):
    root["run"] = np.rec.fromarrays([T, V, F], names="time_s,speed_m_s,drag_n")


BINARY = {"xlsx": workbook, "tdms": tdms} | {
    f"hdf5 {write.__name__}": lambda write=write: hdf5(write) for write in (by_kind, as_matrix, as_table)
}


@pytest.mark.parametrize("form", [*LOGS, *BINARY])
def test_every_form_gives_the_same_tow(run_of, form):
    run = run_of(LOGS.get(form) or BINARY[form](), name="run.dat").run
    assert (run.speed_m_s, run.resistance_n) == pytest.approx((2, 5), rel=5e-3)
    assert 4.8 < run.window_start_s < run.window_end_s < 13.2


def test_a_files_own_mark_and_water_are_kept(run_of):
    result = run_of(hdf5(by_kind))
    assert result.simulated
    assert codes(result) == {"SIMULATED"}
    assert result.water.temperature_c == 18.5
    assert run_of(log("Water temperature (°C): 12.5\ntime,speed,drag", T, V, F)).water.temperature_c == 12.5


def test_a_log_that_stops_in_mid_line_is_analysed_with_a_warning(run_of):
    result = run_of(log("time,speed,drag", T, V, F, foot="18.0,0."))
    assert result.run.resistance_n == pytest.approx(5, rel=5e-3)
    assert codes(result) == {"INTERRUPTED"}


def test_columns_may_be_given_by_number_calibrated_and_added(run_of):
    columns = [{"role": "speed", "columns": ["1"]}, {"role": "resistance", "columns": ["2", "3"], "unit": "2.5"}]
    run = run_of(log("", V, F / 10, 0.3 * F), {"columns": columns, "rate_hz": 25}).run
    assert run.resistance_n == pytest.approx(5, rel=5e-3)


def too_long(root):
    root.create_dataset("drag", (10**9,), "f8", chunks=(1000,)).attrs["fs"] = 100


@pytest.mark.parametrize(
    ("content", "reason", "words"),
    [
        (log("Time,Speed,Drag (V)", T, V, F), "UNKNOWN_UNIT", "calibration factor"),
        (log("Time,Speed,Drag (pond)", T, V, F), "UNKNOWN_UNIT", "'pond'"),
        (log("Time [s],Speed [m/s],Acc [g]", T, V, F), "MISSING_COLUMN", 'column="resistance=NAME"'),
        (log("Time,Speed,Force 1,Force 2", T, V, F, F), "AMBIGUOUS_COLUMN", "'Force 1', 'Force 2'"),
        (log("Time,Speed,Drag", T, V, F, foot="18,0,OVER\n19,0,0\n"), "NOT_A_NUMBER", "row 452, column 3"),
        (log("Time,Speed,Drag", T, V, F, decimal=","), "BAD_TABLE", "decimal commas"),
        (log("Time,Speed,Drag", [f"{t} s" for t in T], V, F), "NOT_A_NUMBER", "row 2, column 1"),
        ("Time,Speed,Drag\n", "EMPTY_FILE", "no rows"),
        (hdf5(by_kind)[:3000], "FILE_DAMAGED", "HDF5"),
        (hdf5(too_long), "LIMIT_EXCEEDED", "5,000,000 samples"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_a_file_that_cannot_be_read_with_certainty_is_refused(run_of, content, reason, words):
    with refused(reason, words):
        run_of(content)


def test_an_hdf5_file_cannot_make_the_server_read_another(run_of, save):
    other = str(save(hdf5(lambda root: root.update(drag=F)), "other.h5"))
    with refused("MISSING_COLUMN", "resistance"):
        run_of(hdf5(lambda root: root.update(time=T, speed=V, drag=h5py.ExternalLink(other, "drag"))))
