"""The round-bilge form of the Southampton NPL series (Molland, Wellicome and Couser 1994), from its sections."""

from functools import cache
from importlib.resources import files

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.making.lofting import FREEBOARD, loft
from demihull_geometry.mesh.surface import Skin

MODEL_LENGTH = 1.6
"""[m]"""
MODEL_RATIOS = {
    "3b": (7.0, 2.0),
    "4a": (10.4, 1.5),
    "4b": (9.0, 2.0),
    "5b": (11.0, 2.0),
    "5c": (9.9, 2.5),
    "6a": (15.1, 1.5),
    "6c": (11.7, 2.5),
}
"""L/B and B/T."""
_INSEL_NAMES = {"c3": "3b", "c4": "4b", "c5": "5b"}

# The sections give no profile. They show a stem and forefoot of this half-thickness, over B/2 ...
_SIDING = 0.016
# ... and these are the z/T and x/L at which their waterlines, carried on forward, come down to it.
_STEM = ((0.0, 0.04, 0.08, 0.16, 0.28, 0.52, 1.0, 1.8), (0.83, 0.89, 0.918, 0.942, 0.957, 0.974, 1.0, 1.04))
_STATION_COUNT = 161


def model_ratios(model: str) -> tuple[float, float]:
    """L/B and B/T."""
    name = model.strip().lower()
    if (ratios := MODEL_RATIOS.get(_INSEL_NAMES.get(name, name))) is None:
        raise InvalidInputError(
            f"There is no NPL model {model!r}. Choose from {', '.join(MODEL_RATIOS)}, or give all three sizes.",
            reason="UNKNOWN_MODEL",
            field="npl.model",
        )
    return ratios


def npl(length: float, beam: float, draught: float) -> Skin:
    """The form with this waterline length, waterline beam and draught [m]."""
    return loft(*_unit_form(), length, beam, draught)


@cache
def _unit_form() -> tuple[Floats, Floats, Floats]:
    """Splines lines from the transom to the stem. Under water they rise aft with the keel, so none crosses it."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    stations, heights, table = _sections()
    keels = np.array([_keel_height(heights, section) for section in table])
    deepest = int(keels.argmin())
    keels[deepest:] = 0.0
    keel = PchipInterpolator(stations, keels)
    # A section's spline runs on straight below its lowest offset, to the keel.
    sections = [CubicSpline(heights[y > _SIDING], y[y > _SIDING], bc_type="natural") for y in table]

    levels = np.concatenate([np.linspace(0, 1, 37)[:-1] ** 1.25, np.linspace(1, 1 + FREEBOARD, 11)])
    ends = PchipInterpolator(*_STEM)(levels)
    along = np.linspace(0, 1, _STATION_COUNT)[:, None] * ends
    height = levels + keel(np.minimum(along, 1)) * np.maximum(1 - levels, 0)
    across = np.zeros_like(along)
    for line, (level, end) in enumerate(zip(levels, ends, strict=True)):
        # A station at the very stem would only repeat the end point.
        count = int(np.searchsorted(stations, end - 0.01))
        known = [sections[i](level + keels[i] * max(1 - level, 0)) for i in range(count)]
        across[:, line] = CubicSpline([*stations[:count], end], [*known, _SIDING])(along[:, line])
    across[:, 0] = across[-1] = 0.0
    return along, across / across[:, levels == 1].max(), height


def _sections() -> tuple[Floats, Floats, Floats]:
    lines = files(__package__).joinpath("npl_sections.csv").read_text(encoding="ascii").splitlines()
    header, *rows = (line.split(",") for line in lines if not line.startswith("#"))
    table = np.array(rows, dtype=np.float64)
    return np.array(header[1:], dtype=np.float64), table[:, 0], table[:, 1:].T


def _keel_height(heights: Floats, section: Floats) -> float:
    """Where the straight foot of a section meets the centreplane, but no lower than the baseline."""
    (z0, z1), (y0, y1) = heights[section > 0.02][:2], section[section > 0.02][:2]
    return max(0.0, float(z0 - y0 * (z1 - z0) / (y1 - y0)))
