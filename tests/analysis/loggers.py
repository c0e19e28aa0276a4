"""Writes one tow as loggers and MATLAB save it. The layouts follow each format's specification."""

import io
import struct

import h5py
import numpy as np
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from tests.analysis import made_up

T, V, F = list(made_up.tow(rate=25).values())[:3]
KGF, LBF = F / 9.80665, F / 4.4482216


def lvm(x="One", *, each=True, separator="\t", decimal=".", afresh=False, stamps=True, size=90, extra=False):
    """`each` gives each segment a header, and with `afresh` the x of each starts from 0."""

    def line(*cells):
        return separator.join(f"{c:.6f}".replace(".", decimal) if isinstance(c, float) else str(c) for c in cells)

    def of_both(tag, first, second=None):
        return line(tag, first, *[""] * (x == "Multi"), first if second is None else second, "")

    lines = [line("LabVIEW Measurement", ""), line("Writer_Version", 2), line("Decimal_Separator", decimal)]
    lines += [line("Separator", "Comma" if separator == "," else "Tab"), line("X_Columns", x)]
    lines += [line("Multi_Headings", "Yes" if each else "No"), line("Time", "23:59:50")]
    lines += [line("Description", r"Model 5\2C Water temperature: 21 C")] * extra + [line("***End_of_Header***", "")]
    for start in range(0, len(T), size):
        origin = T[start] if afresh else 0.0
        if each or not start:
            seconds = (86390 + T[start] * stamps) % 86400
            stamp = f"{seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:09.6f}".replace(".", decimal)
            lines += [line("", ""), *["***Start_Special***", line(1, 2, 3), "***End_Special***"] * extra]
            lines += [line("Channels", 2, "", ""), of_both("Samples", size), of_both("Time", stamp)]
            lines += [of_both("Y_Unit_Label", "m/s", "Pounds"), of_both("X_Dimension", "Time")]
            lines += [of_both("X0", T[start] - origin), of_both("Delta_X", 0.04), line("***End_of_Header***", "", "")]
            lines += [line("X_Value", "Speed", *["X_Value"] * (x == "Multi"), "Drag", "Comment")]
        for at in range(start, min(start + size, len(T))):
            time = "" if x == "No" else T[at] - origin
            comment = [('6" chop', 12, "OK")[at % 3]] if extra and at % 7 == 0 else []
            lines.append(line(time, V[at], *[time] * (x == "Multi"), LBF[at], *comment))
    return "\r\n".join([*lines, ""])


def catman(separator="\t", decimal=",", *, time=True, slow_speed=False):
    columns = [("Time  1 - default sample rate", "s", 40, T)] * time + [("Drag", "kN", 40, F / 1e3)]
    columns += [("Speed", "m/s", 80, V[::2]) if slow_speed else ("Speed", "m/s", 40, V)]
    names, units, steps, values = zip(*columns, strict=True)
    rows = [names, units, ["T0 =05.01.2026 10:00:00"] * len(names), [f"dt ={step} ms" for step in steps]]
    rows += [[""] * len(names), ["Serial No. 7"] * len(names), ["0"] * len(names), []]
    for at in range(len(T)):
        rows.append([*(f"{each[at]:.7f}".replace(".", decimal) if at < len(each) else "" for each in values), ""])
    top = ["HBM_CATMAN_DATAFILE_40", "", "05.01.2026", "10:00", f"CHANNELS: {len(names)}"]
    top += [f"SEPARATOR: {ord(separator)}", f"MAXLINES: {len(T)}   ", ""]
    return "\r\n".join([*top, *map(separator.join, rows), ""]).encode("cp1252")


def hdf5(write, **options):
    with h5py.File(file := io.BytesIO(), "w", **options) as root:
        write(root)
    return file.getvalue()


def tdms(drag=F, **properties):
    with TdmsWriter(file := io.BytesIO()) as writer:
        timing = {"wf_increment": 0.04}
        writer.write_segment(
            [ChannelObject("Run", "Drag", drag, timing | properties), ChannelObject("Run", "Speed", V, timing)]
        )
    return file.getvalue()


def mat(variables, version=7):
    """A list is a cell array, and a tuple an array of structs."""
    if version == 7.3:
        data = hdf5(lambda root: [_put(root, *each) for each in variables.items()], userblock_size=512)
        return b"MATLAB 7.3 MAT-file".ljust(124) + struct.pack("<H2s", 0x200, b"IM") + data[128:]
    savemat(file := io.BytesIO(), _for_scipy(variables), do_compression=version == 7, oned_as="column")
    return file.getvalue()


def _for_scipy(value):
    if isinstance(value, dict):
        return {key: _for_scipy(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return np.array([tuple(each.values()) for each in value], [(key, object) for key in value[0]])
    return np.array(value, object) if isinstance(value, list) else value


def _put(group, name, value):
    def referring(items):
        store = group.file.require_group("#refs#")
        return np.array([[_put(store, str(len(store)), each).ref] for each in items], h5py.ref_dtype)

    if isinstance(value, dict):
        item, kind = group.create_group(name), "struct"
        for each in value.items():
            _put(item, *each)
    elif isinstance(value, tuple):
        item, kind = group.create_group(name), "struct"
        item.update({key: referring([each[key] for each in value]) for key in value[0]})
    elif isinstance(value, list):
        item, kind = group.create_dataset(name, data=referring(value)), "cell"
    elif isinstance(value, str):
        item, kind = group.create_dataset(name, data=np.array([[ord(each)] for each in value], "u2")), "char"
    else:
        item, kind = group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip"), "double"
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item
