"""Writes offsets for tests, and measures the hulls that come of them."""

from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.importing.options import Options
from demihull_geometry.importing.steps import skin_of
from demihull_geometry.offsets import read_offsets
from tests.closed_forms import WIGLEY

WIGLEY_VOLUME = 4 / 9 * WIGLEY.length * WIGLEY.beam * WIGLEY.draught


def wigley_table(stations=21, waterlines=9):
    """x, z and the half-breadths [station, waterline]."""
    x, z, beam = WIGLEY.table(stations, waterlines)
    return x, z, beam.round(14) / 2


def points_of(x, z, y):
    return [(a, b, y[i][j]) for i, a in enumerate(x) for j, b in enumerate(z)]


def text_of(rows, separator=","):
    spelled = ([cell if isinstance(cell, str) else f"{cell:.10g}" for cell in row] for row in rows)
    return "".join(separator.join(row) + "\n" for row in spelled)


def long_form(points, header="x,z,y"):
    return f"{header}\n{text_of(points)}"


def classic(x, z, y, corner="x"):
    return text_of([[corner, *z], *([station, *row] for station, row in zip(x, y, strict=True))])


def freeship(sections, units="0"):
    """The import form, of sections given as (x, z, y) points."""
    curves = (text_of([(x, y, z) for x, z, y in section], " ") for section in sections)
    return f"{units}\n" + "\n".join(curves) + "EOF\n"


def surface(data):
    return read_offsets(data.encode() if isinstance(data, str) else data, "hull.csv")


def measured(data, waterline=0.0):
    return hydrostatics(skin_of(surface(data), Options(waterline=waterline)))


def warnings_of(data):
    return [warning.code for warning in surface(data).warnings]
