"""LabVIEW, catman, MATLAB, HDF5 and TDMS, in each way that they save a tow."""

import struct
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from nidaqmx.constants import ForceUnits

from demihull_analysis.findings import Findings
from demihull_analysis.records.columns import Choice, Columns
from demihull_analysis.records.reading import read_recording
from tests.analysis.conftest import codes, refused
from tests.analysis.loggers import KGF, LBF, F, T, V, catman, hdf5, lvm, mat, tdms


def columns_of(content, *choices, rate=None):
    recording = read_recording(content.encode() if isinstance(content, str) else content, "run.dat")
    return Columns(recording, choices, Findings("run.dat"), rate)


def assert_is_the_tow(columns, tolerance=1e-4):
    drag, speed = columns.signal("resistance"), columns.signal("speed")
    np.testing.assert_allclose([drag.time, drag.values], [T, F], atol=tolerance)
    np.testing.assert_allclose(speed.values, np.interp(speed.time, T, V), atol=tolerance)
    assert speed.time[-1] > T[-3]
    assert not columns.findings.warnings


@pytest.mark.parametrize("x", ["No", "One", "Multi"])
@pytest.mark.parametrize("each", [True, False], ids=["a header each", "one header"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"decimal": ",", "afresh": True},
        {"separator": ",", "extra": True},
        {"separator": ";", "decimal": ",", "afresh": True, "stamps": False, "extra": True},
    ],
    ids=str,
)
def test_labview(x, each, options):
    assert_is_the_tow(columns := columns_of(lvm(x, each=each, **options)))
    assert columns.recording.attributes.get("water_temperature_c") == (21 if "extra" in options else None)


def test_labview_that_writes_a_sample_at_a_time_is_timed_by_its_stamps():
    assert_is_the_tow(columns_of(lvm(size=1, afresh=True).replace("Delta_X\t0.040000\t0.040000", "Delta_X\t1\t1")))


def test_labview_with_no_header_is_read_by_the_columns_numbers():
    text = lvm("No", each=False).partition("Comment\r\n")[2]
    assert_is_the_tow(columns_of(text, Choice("speed", ["2"]), Choice("resistance", ["3"], "lbf"), rate=25))


def test_labview_with_an_empty_channel_and_one_that_its_x_does_not_hold_for():
    top = "LabVIEW Measurement\n***End_of_Header***\nChannels\t3\nDelta_X\t0.01\t1\t0.04\n***End_of_Header***\n"
    rows = "".join(f"{at / 100}\t2\t\t5\n" for at in range(51))
    columns = columns_of(f"{top}X_Value\tSpeed\tUntitled\tDrag\tComment\n{rows}")
    assert [columns.signal(role).time[-1] for role in ("speed", "resistance")] == pytest.approx([0.5, 2])
    assert not columns.findings.warnings


def test_labview_that_was_not_told_the_rate_is_doubted():
    text = lvm("No", each=False).replace("0.040000\t0.040000", "1.000000\t1.000000")
    (columns := columns_of(text)).signal("resistance")
    assert "steps by 1 s" in columns.findings.warnings[0].message
    assert_is_the_tow(columns_of(text, rate=25))


def test_labview_that_holds_two_runs_is_doubted():
    second = lvm(each=False).partition("***End_of_Header***\t\r\n")[2].replace("23:59:50", "00:20:00")
    (columns := columns_of(lvm(each=False) + second)).signal("resistance")
    assert "2 recordings" in columns.findings.warnings[0].message


@pytest.mark.parametrize(
    "options",
    [{}, {"separator": ";"}, {"separator": ",", "decimal": "."}, {"time": False}, {"slow_speed": True}],
    ids=str,
)
def test_catman(options):
    assert_is_the_tow(columns_of(catman(**options)))


def test_catman_with_a_separator_that_is_no_character():
    assert_is_the_tow(columns_of(catman().replace(b"SEPARATOR: 9", b"SEPARATOR: 999")))


def test_catmans_rounded_times_are_made_even_again():
    rows = "".join(f"{at / 400:.2f}\t5\t\n" for at in range(400))
    top = "HBM_CATMAN_DATAFILE_40\n\nCHANNELS: 2\nSEPARATOR: 9\nMAXLINES: 400\n\n"
    top += "Time\tDrag\ns\tN\ndt =2,5 ms\tdt =2,5 ms\n\n"
    np.testing.assert_allclose(columns_of(top + rows).signal("resistance").time, np.arange(400) / 400)


MATLAB = {
    "vectors": {"time": T, "speed": V, "drag": F, "note": "Model 5", "run": 12.0},
    "a rate and units": {"Fs": 25.0, "speed": V, "drag": KGF, "drag_unit": "kgf"},
    "dates": {"time": 739_000 + T / 86400, "speed": V, "drag": F},
    "a step": {"dt": 0.04, "speed": V, "drag_lbf": LBF},
    "a struct": {"run": {"t": T * 1e3, "U": V, "Fx": KGF, "units": {"t": "ms", "Fx": "kgf"}}},
    "a struct each": {"time": T, "speed": {"values": V}, "drag": {"data": LBF, "unit": "lbf"}},
    "an array of structs": {
        "fs": 25.0,
        "ch": ({"name": "Speed", "unit": "m/s", "data": V}, {"name": "Drag", "unit": "kgf", "data": KGF}),
    },
    "a matrix": {"data": np.c_[T, V, KGF], "names": ["Time", "Speed", "Drag"], "units": ["s", "m/s", "kgf"]},
    "a matrix of rows": {"log": np.array([T, V, LBF]), "colheaders": ["Time", "Speed", "Drag (lbf)"]},
    "simulink": {"out": {"time": T, "signals": ({"values": V, "label": "speed"}, {"values": F, "label": "drag"})}},
    "catman": {
        "File_Header": {"SampleFrequency": "25,00"},
        "Channel_1_Header": {"SignalName": "Speed", "Unit": "m/s"},
        "Channel_2_Header": {"SignalName": "Drag", "Unit": "kN"},
        "Channel_1_Data": V,
        "Channel_2_Data": F / 1e3,
    },
}


@pytest.mark.parametrize("version", [6, 7, 7.3])
@pytest.mark.parametrize("layout", MATLAB)
def test_matlab(layout, version):
    assert_is_the_tow(columns_of(mat(MATLAB[layout], version)))


@pytest.mark.parametrize("version", [7, 7.3])
def test_a_bare_matrix_is_read_by_its_columns_numbers(version):
    choices = Choice("time", ["1"]), Choice("speed", ["2"]), Choice("resistance", ["3"])
    assert_is_the_tow(columns_of(mat({"A": np.c_[T, V, F]}, version), *choices))


@pytest.mark.parametrize("name", ["testmatrix_6.1_SOL2", "testmatrix_7.4_GLNX86", "testmulti_7.1_GLNX86"])
def test_files_that_matlab_itself_wrote_are_read_as_scipy_reads_them(name):
    path = Path(scipy.io.matlab.__file__).parent / "tests" / "data" / f"{name}.mat"
    arrays = [value for key, value in scipy.io.loadmat(path).items() if not key.startswith("__")]
    channels = read_recording(path.read_bytes(), name).channels
    assert [each.read().tolist() for each in channels] == [row for each in arrays for row in each.tolist()]


def test_a_matlab_table_is_refused_by_name():
    def element(kind, body):
        return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)

    parts = element(6, struct.pack("<II", 17, 0)) + b"".join(element(1, each) for each in (b"run", b"MCOS", b"table"))
    with refused("EMPTY_FILE", "the table 'run', which only MATLAB can read.*writetable"):
        columns_of(mat({}) + element(14, parts))


def packed(attributes, stored, **options):
    def write(root):
        root.update(time=T, speed=V)
        root["time"].attrs["units"] = "seconds since 2026-01-05 10:00"
        root.create_dataset("drag", data=stored, **options).attrs.update(attributes)

    return hdf5(write)


@pytest.mark.parametrize(
    ("attributes", "stored"),
    [
        ({"scale_factor": 0.001}, np.round(F * 1e3).astype("i2")),
        ({"scale_factor": np.float32([0.001]), "add_offset": [4.0]}, np.round((F - 4) * 1e3).astype("i2")),
        (
            {"scale_factor": "1e-3", "_Unsigned": "true", "add_offset": -30},
            np.round(F * 1e3 + 3e4).astype("u2").view("i2"),
        ),
        ({"Scale Factor": 2, "Units": "kgf"}, KGF / 2),
    ],
)
def test_hdf5_is_unpacked_by_its_scale_and_offset(attributes, stored):
    assert_is_the_tow(columns_of(packed(attributes, stored, compression="gzip", shuffle=True, fletcher32=True)), 1e-3)


@pytest.mark.parametrize(
    ("attributes", "options"),
    [
        ({"_FillValue": -9999}, {}),
        ({"missing_value": [-1.0, -9999.0]}, {}),
        ({"valid_range": [-9000, 30000]}, {}),
        ({"valid_min": -9.0}, {}),
        ({}, {"fillvalue": -9999}),
    ],
)
def test_a_fill_value_is_a_gap(attributes, options):
    stored = np.where(np.arange(len(F)) % 3, F * 1e3, -9999).astype("i2")
    drag = columns_of(packed({"scale_factor": 1e-3} | attributes, stored, **options)).signal("resistance")
    np.testing.assert_allclose(drag.values, np.delete(F, slice(0, None, 3)), atol=1e-3)


def test_an_attribute_that_may_be_a_scale_is_told_of():
    for content in (packed({"gain": 0.01}, F * 100), mat({"time": T, "drag": {"data": F * 100, "gain": 0.01}})):
        (columns := columns_of(content)).signal("resistance")
        assert '"gain", which is not applied' in columns.findings.warnings[0].message


@pytest.mark.parametrize("unit", ["NEWTONS", "POUNDS", "KILOGRAM_FORCE"])
def test_tdms_in_each_of_nidaqmxs_forces(unit):
    assert {each.name for each in ForceUnits} == {"NEWTONS", "POUNDS", "KILOGRAM_FORCE", "FROM_CUSTOM_SCALE"}
    drag = {"NEWTONS": F, "POUNDS": LBF, "KILOGRAM_FORCE": KGF}[unit]
    for spelling in {unit, *(unit.title().replace("_", joint) for joint in ("", " ", "-"))}:
        assert_is_the_tow(columns_of(tdms(drag, unit_string=spelling)))


def test_tdms_is_scaled_or_refused():
    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Linear_Slope": 4.0, "NI_Scale[0]_Linear_Y_Intercept": 0.0}
    assert_is_the_tow(columns_of(tdms(F / 4, **scale, **{"NI_Scale[0]_Scale_Type": "Linear"})))
    with refused("UNKNOWN_UNIT", "a kind of scale that is not read"):
        columns_of(tdms(F / 4, **scale, **{"NI_Scale[0]_Scale_Type": "Reciprocal"})).signal("resistance")


def spoilt(text, line, change):
    lines = text.split("\n")
    lines[line - 1] = change(lines[line - 1])
    return "\n".join(lines)


@pytest.mark.parametrize("bad", ["#DIV/0!", "#WERT!", "OVER", "1.2.3"])
@pytest.mark.parametrize("row", [2, 3, 200])
@pytest.mark.parametrize("places", [(0,), (2,), (0, 1, 2)], ids=str)
def test_a_bad_cell_is_named_by_its_row(bad, row, places):
    rows = [["time_s", "speed_m_s", "drag_n"], *np.c_[T, V, F].round(4).astype(str).tolist()]
    rows[row - 1] = [bad if at in places else cell for at, cell in enumerate(rows[row - 1])]
    with refused("NOT_A_NUMBER", f"row {row}, column {places[0] + 1}: the cell is '{bad}'"):
        columns_of("\n".join(map(",".join, rows))).signal("resistance")


def test_a_bad_cell_of_a_logger_is_named_by_its_row():
    for text in (lvm(), catman().decode("cp1252")):
        with refused("NOT_A_NUMBER", "row 150, column 1: the cell is 'oops'"):
            columns_of(spoilt(text, 150, lambda line: "oops" + line[line.index("\t") :])).signal("resistance")


@pytest.mark.parametrize("write", [lvm, catman, lambda: mat(MATLAB["vectors"])], ids=["labview", "catman", "matlab"])
def test_the_service_analyses_each(run_of, write):
    result = run_of(write(), name="run.dat")
    assert (result.run.speed_m_s, result.run.resistance_n) == pytest.approx((2, 5), rel=5e-3)
    assert not codes(result)
