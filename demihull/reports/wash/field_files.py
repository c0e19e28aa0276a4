"""Writes a field as CSV, VTK or PNG."""

import io
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from demihull import __version__
from demihull.arrays import Floats
from demihull.client import WashField
from demihull.hydro.constants import KNOT
from demihull.runtime.errors import InvalidInputError

MASK_COLOUR = "#d9dee3"
_SUFFIXES = (".csv", ".png", ".vtk")


def field_format(path: Path) -> str:
    if (suffix := path.suffix.lower()) not in _SUFFIXES:
        raise InvalidInputError(f"{path}: a field's format goes by its extension. End the name in .csv, .png or .vtk.")
    return suffix


def csv_bytes(field: WashField) -> bytes:
    """A row a point. The elevation is empty where the far field does not hold."""
    out, x = io.BytesIO(), [f"{value:z.10g}," for value in field.x_m.round(10).tolist()]
    out.write(b"x_m,y_m,elevation_m\n")
    for y, row in zip(field.y_m.round(10).tolist(), field.elevation_m, strict=True):
        middle = f"{y:z.10g},"
        lines = [f"{start}{middle}{value:.7g}\n" for start, value in zip(x, row.tolist(), strict=True)]
        out.write("".join(lines).replace("nan", "").encode())
    return out.getvalue()


def vtk_bytes(field: WashField) -> bytes:
    """The legacy format, which every reader takes. Its binary numbers are big-endian."""
    x, y = field.header.x_m, field.header.y_m
    header = (
        "# vtk DataFile Version 3.0\n"
        f"Wave elevation at {field.header.point.speed_m_s:.6g} m/s, by demihull {__version__}\n"
        "BINARY\n"
        "DATASET STRUCTURED_POINTS\n"
        f"DIMENSIONS {x.count} {y.count} 1\n"
        f"ORIGIN {x.first!r} {y.first!r} 0\n"
        f"SPACING {x.step!r} {y.step!r} 1\n"
        f"POINT_DATA {x.count * y.count}\n"
        "SCALARS elevation_m float 1\n"
        "LOOKUP_TABLE default\n"
    )
    return header.encode() + field.elevation_m.astype(">f4").tobytes() + b"\n"


def png_bytes(field: WashField, title: str, waterplanes: Sequence[Floats]) -> bytes:
    """The pattern from above, to scale, with the outlines [x or y, point] of the hulls."""
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    x, y, point = field.header.x_m, field.header.y_m, field.header.point
    left, right = x.first - x.step / 2, field.x_m[-1] + x.step / 2
    bottom, top = y.first - y.step / 2, field.y_m[-1] + y.step / 2
    shape = float(np.clip((top - bottom) / (right - left), 0.15, 1.2))
    figure = Figure(figsize=(11, 9 * shape + 1.1), dpi=150, layout="compressed")
    axes, limit = figure.subplots(), colour_limit(field)
    image = axes.imshow(
        np.ma.masked_invalid(field.elevation_m),
        origin="lower",
        extent=(left, right, bottom, top),
        cmap=colormaps["RdBu_r"].with_extremes(bad=MASK_COLOUR),
        vmin=-limit,
        vmax=limit,
    )
    for outline in waterplanes:
        axes.fill(*outline, color="#16283a", linewidth=0.3)
    axes.set(xlabel="x, forward (m)", ylabel="y, to port (m)")
    speed = f"{point.speed_m_s / KNOT:.1f} kn, Fn {point.froude:.3g}"
    axes.set_title(
        f"{title} at {speed}" + f", depth Fn {point.depth_froude:.3g}" * (point.depth_froude > 0), parse_math=False
    )
    figure.colorbar(image, label="Elevation (m)", extend="both", pad=0.015)
    figure.savefig(out := io.BytesIO(), format="png", metadata={"Software": f"demihull {__version__}"})
    return out.getvalue()


def colour_limit(field: WashField) -> float:
    """The few highest crests, close astern, would leave the rest of the pattern pale."""
    limit = float(np.nanpercentile(np.abs(field.elevation_m), 99.5))
    return limit if limit > 0 and math.isfinite(limit) else 1.0
