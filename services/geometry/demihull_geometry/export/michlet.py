"""Writes a Michlet case of one hull, in the order of values that Michlet 9 reads."""

import math

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull.hydro.water import water_properties
from demihull_geometry.export.slicing import HAIR, half_breadths, sections_at, with_upright_transom
from demihull_geometry.hydrostatics.at_rest import buoyancy
from demihull_geometry.mesh.cutting import X, Y, Z, below
from demihull_geometry.mesh.surface import Skin
from demihull_geometry.offsets.michlet import DEEP_WATER

# Michlet's limits.
_TABLE_SIZE, _TOP_SPEED = 81, 40.0

_Values = list[tuple[str, object]]


def michlet_input(skin: Skin) -> bytes:
    """The underwater body, in deep standard sea water, at Froude numbers from 0.2 to 1."""
    wet = below(skin.triangles, 0.0)
    length, table = _table(skin, wet)
    rows = "\n".join(",".join(f"{y:.7f}" for y in row) for row in table)
    hull: _Values = [
        ("Offsets", rows),
        ("Displacement Volume (cubic metres)", f"{buoyancy(wet)[0]:.8g}"),
        ("Length (metres)", f"{length:.8g}"),
        ("Draft (metres)", f"{-skin.low[2]:.8g}"),
        ("Longitudinal Separation (metres)", 0.0),
        ("Lateral Separation Distance (metres)", 0.0),
        *_loading("Hull"),
    ]
    for name in ("Trim", "Sinkage", "Heel"):
        hull += [(f"{name} Method", 0), (f"{name}: Number of speeds", 2)]
        hull += [(f"{name}: speed, amount", f"0.0,0.0\n{_TOP_SPEED},0.0")]
    values = [*_conditions(length), *_wave_patches(length), *hull, ("Appendages", 0), ("Other Particulars", 0)]
    text = "# Written by demihull\n" + "".join(f"# {label}\n{value}\n" for label, value in values)
    return text.replace("\n", "\r\n").encode("ascii")


def _table(skin: Skin, wet: Floats) -> tuple[float, Floats]:
    """The table's length [m], and its half-breadths [m] from bow to stern and from keel to waterline."""
    triangles, transom_x = with_upright_transom(skin)
    aft, fore = float(wet[:, :, X].min()), float(wet[:, :, X].max())
    if transom_x is not None:
        aft = max(aft, transom_x)
    z = skin.low[Z] * np.linspace(1, 0, _TABLE_SIZE).clip(HAIR, 1 - HAIR)
    sections = sections_at(triangles, np.linspace(aft, fore, _TABLE_SIZE))
    table = np.array([half_breadths(segments, z, skin.size[Y]) for segments in reversed(sections)])
    table[0] = 0
    return fore - aft, table


def _conditions(length: float) -> _Values:
    water = water_properties()
    top_speed = min(math.sqrt(GRAVITY * length), _TOP_SPEED)
    return [
        *((f"{way} File {kind}", 0) for way in ("Input", "Output") for kind in ("Type", "Subtype")),
        ("Course Particulars", 0),
        ("Number of Hulls", 1),
        ("Gravitational Acceleration (m/s/s)", GRAVITY),
        ("Water Density (kg/cubic metre)", f"{water.density:.4f}"),
        ("Water Kin. Viscosity (sq. mm/s)", f"{water.kinematic_viscosity * 1e6:.6f}"),
        ("Base Eddy Kin. Viscosity", 10.0),
        ("Water Depth (metres)", DEEP_WATER),
        ("Air Density (kg/cubic metre)", 1.226),
        ("Air Kin. Viscosity (sq. mm/s)", 14.4),
        ("Wind Speed (m/s)", 0.0),
        ("Wind Direction (degrees)", 0.0),
        ("Minimum Speed (m/s)", f"{0.2 * top_speed:.6f}"),
        ("Maximum Speed (m/s)", f"{top_speed:.6f}"),
        ("Number of Speeds", 17),
        ("Leeway Parameters", 0),
        ("Wave Drag Ntheta", 512),
        ("Skin Friction Method (1 is ITTC 1957)", 1),
        ("Viscous Form Factor Method", 3),
        ("Viscous Drag Form Factor", 1.0),
        ("Wave Drag Form Factor", 1.0),
        ("Pressure Signature Method", 1),
        ("Number of Offset Stations (rows)", _TABLE_SIZE),
        ("Number of Offset Waterlines (columns)", _TABLE_SIZE),
        *_loading("Ship"),
    ]


def _loading(whose: str) -> _Values:
    return [(f"{whose} Loading Type", 3), (f"{whose} Loading Formula Parameters", "1.0,0.0,0.0")]


def _wave_patches(length: float) -> _Values:
    """Where Michlet is to draw waves: from two to six lengths astern."""
    near, far, side = (round(lengths * length, 3) for lengths in (2, 6, 2))
    patches = {
        "Sector": {"R0": near, "R1": far, "Beta": 22.5, "Nr": 101, "Nbeta": 101},
        "Rectangle": {"x0": near, "x1": far, "y0": -side, "y1": side, "Nwx": 101, "Nwy": 101},
        "Beach": {"x0": near, "x1": far, "y0": side, "z0": -1.0, "z1": 0.0, "Slope": 90.0, "Nbx": 11, "Nbz": 11},
    }
    return [(f"{patch}: {name}", value) for patch, values in patches.items() for name, value in values.items()]
