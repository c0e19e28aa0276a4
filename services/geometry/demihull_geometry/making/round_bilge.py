"""A round-bilge form with a transom, fitted to given particulars.

Three curves along the hull settle each section: its waterline breadth, its depth and its fullness. Three numbers shape
them all: where the largest section stands, and how soon the hull tapers abaft it and ahead of it. Of the shapes that
meet C_P and LCB, the fit takes the one nearest to parabolic tapers.
"""

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.making.lofting import FREEBOARD, loft
from demihull_geometry.mesh.surface import Skin

_MIDSHIP_RANGE = (0.5, 0.97)
# The lines stay fair within these bounds on x/L of the largest section, and on the logarithm of the fineness of the
# run and of the entrance: from a blunt end, through a parabola at 0, to a hollow one.
_SHAPE_BOUNDS = ((0.15, -3.0, -3.0), (0.75, 1.1, 1.1))
_BOW_FULLNESS = 0.55
# Distances from the largest section, as fractions of the run and of the entrance; closer round the forefoot.
_RUN = np.linspace(1, 0, 61)[:-1]
_ENTRANCE = np.sin(np.linspace(0, np.pi / 2, 101))
_LEVELS = np.linspace(0, 1, 41) ** 2

# At each station: x/L, breadth over B, depth over T, and area over breadth times depth.
_Curves = tuple[Floats, Floats, Floats, Floats]


def round_bilge(
    length: float,
    beam: float,
    draught: float,
    *,
    block: float,
    prismatic: float,
    lcb_percent: float,
    transom_area_ratio: float | None = None,
) -> Skin:
    """Sizes in metres; C_B and C_P; LCB in per cent of the length, forward of the middle of the waterline."""
    midship = block / prismatic
    if not _MIDSHIP_RANGE[0] <= midship <= _MIDSHIP_RANGE[1]:
        raise InvalidInputError(
            f"C_B {block:g} over C_P {prismatic:g} is a midship coefficient of {midship:.3f}, and a round bilge has "
            f"{_MIDSHIP_RANGE[0]} to {_MIDSHIP_RANGE[1]}. Change one of them.",
            reason="FORM_NOT_FITTED",
        )
    if transom_area_ratio is None:
        transom_area_ratio = default_transom_area_ratio(prismatic, lcb_percent)
    curves = _fitted_curves(midship, prismatic, lcb_percent, transom_area_ratio)
    along, breadth, depth, fullness = (curve[:, None] for curve in curves)
    flare, exponent = _section_shape(fullness)
    wet = breadth * (flare * _LEVELS + (1 - flare) * (1 - (1 - _LEVELS) ** exponent))
    # Topsides leave the waterline at the section's own slope, and turn upright towards the deck.
    rise = np.linspace(0, FREEBOARD, 7)[1:]
    dry = breadth * (1 + flare * (1 - np.exp(-2 * rise / np.maximum(depth, 1e-9))) / 2)
    height = np.hstack([1 - depth * (1 - _LEVELS), np.broadcast_to(1 + rise, dry.shape)])
    return loft(along, np.hstack([wet, dry]), height, length, beam, draught)


def default_transom_area_ratio(prismatic: float, lcb_percent: float) -> float:
    """A choice, not a measurement: the transom grows as the ends fill and the buoyancy moves aft."""
    return float(np.clip(0.18 + 2 * (prismatic - 0.65) - 0.04 * lcb_percent, 0.05, 0.9))


def _curves(shape: Floats, midship: float, transom_area_ratio: float) -> _Curves:
    largest, fineness = shape[0], np.exp(shape[1:])
    aft, fore = (k * s**2 / (k * s**2 + 1 - s**2) for k, s in zip(fineness, (_RUN, _ENTRANCE), strict=True))
    along = np.concatenate([largest * (1 - _RUN), 1 - (1 - largest) * (1 - _ENTRANCE)])
    # The run loses area mostly by a rising keel, so that the water leaves along the buttocks.
    breadth = np.concatenate([1 - (1 - transom_area_ratio**0.2) * aft, 1 - fore])
    depth = np.concatenate([1 - (1 - transom_area_ratio**0.8) * aft, np.sqrt(1 - _ENTRANCE**10)])
    bow = min(_BOW_FULLNESS, midship)
    return along, breadth, depth, np.concatenate([np.full_like(aft, midship), bow + (midship - bow) * (1 - fore) ** 2])


def _section_shape(fullness: Floats) -> tuple[Floats, Floats]:
    """f and n of y = f t + (1 − f)(1 − (1 − t)ⁿ), whose area is `fullness`: a V at 0.5, and a firm bilge near 1."""
    excess = 2 * fullness - 1
    # (n − 1)/(n + 1): never under a third, so that n ≥ 2 and the section has no kink at the waterline.
    roundness = (excess**4 + (1 - excess**4) / 3**4) ** 0.25
    return 1 - excess / roundness, (1 + roundness) / (1 - roundness)


def _fitted_curves(midship: float, prismatic: float, lcb_percent: float, transom_area_ratio: float) -> _Curves:
    from scipy.optimize import least_squares

    def misses(shape: Floats) -> Floats:
        along, breadth, depth, fullness = _curves(shape, midship, transom_area_ratio)
        area = breadth * depth * fullness / midship
        volume = np.trapezoid(area, along)
        return np.array([volume - prismatic, np.trapezoid(area * (along - 0.5), along) / volume - lcb_percent / 100])

    def residuals(shape: Floats) -> Floats:
        return np.concatenate([misses(shape) * 3000, (shape - preferred) * [5, 1, 1]])

    preferred = np.array([0.42, 0.0, 0.0])
    shape = least_squares(residuals, preferred, bounds=_SHAPE_BOUNDS, xtol=1e-10, ftol=1e-12).x
    miss = misses(shape)
    if np.abs(miss).max() > 1e-4:
        raise InvalidInputError(
            f"No fair round-bilge form has C_P {prismatic:g} and an LCB of {lcb_percent:g} % with a transom of "
            f"{transom_area_ratio:.2f} of its largest section; the nearest has C_P {prismatic + miss[0]:.3f} and "
            f"{lcb_percent + 100 * miss[1]:.1f} %. Move towards that, or change the transom.",
            reason="FORM_NOT_FITTED",
        )
    return _curves(shape, midship, transom_area_ratio)
