"""Stretches a hull along its axes, which keeps its form coefficients."""

from collections.abc import Mapping

import numpy as np

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.mesh.surface import Skin

# Each size goes as these powers of the stretch along x, y and z.
_POWERS = {
    "length": (1, 0, 0),
    "beam": (0, 1, 0),
    "draught": (0, 0, 1),
    "volume": (1, 1, 1),
    "B/T": (0, 1, -1),
    "L/B": (1, -1, 0),
}
_DIMENSIONS, _PROPORTIONS = ("length", "beam", "draught"), ("volume", "B/T", "L/B")
_LENGTH_RANGE = (0.001, 1000)
_MOST_SLENDER = 500


def sizes_of(skin: Skin) -> dict[str, float]:
    """Length, beam and draught [m], volume [m³], B/T and L/B."""
    hull = hydrostatics(skin)
    values = hull.length, hull.beam, hull.keel_draught, hull.volume
    return dict(zip(_POWERS, (*values, hull.beam / hull.keel_draught, hull.length / hull.beam), strict=True))


def scale_to(skin: Skin, targets: Mapping[str, float]) -> Skin:
    """Meets up to three independent `targets`, which are named as in `sizes_of`.

    If all are dimensions, the other dimensions stay. Otherwise the volume, B/T and L/B stay, as far as they are free.
    """
    if not targets:
        return skin
    if not _independent(list(targets)):
        raise InvalidInputError(
            f"The {', '.join(targets)} cannot all be chosen: some of them settle another. Leave one out.",
            reason="SIZES_CONFLICT",
        )
    names = list(targets)
    for name in _DIMENSIONS if set(targets) <= set(_DIMENSIONS) else _PROPORTIONS:
        if _independent([*names, name]):
            names.append(name)
    sizes = sizes_of(skin)
    growth = np.log([targets.get(name, sizes[name]) / sizes[name] for name in names])
    factors = np.exp(np.linalg.solve([_POWERS[name] for name in names], growth))
    # Rounded, so that a size asked for at a limit is within it.
    check_proportions(*(factors * [sizes[name] for name in _DIMENSIONS]).round(9))
    return Skin(skin.vertices * factors, skin.faces)


def check_proportions(length: float, beam: float, draught: float) -> None:
    """Refuses sizes [m] that can only be a slip, as of units."""
    if not _LENGTH_RANGE[0] <= length <= _LENGTH_RANGE[1]:
        problem = f"a length lies between {_LENGTH_RANGE[0]:g} and {_LENGTH_RANGE[1]:g} m"
    elif not length / _MOST_SLENDER <= min(beam, draught) <= max(beam, draught) <= length:
        problem = f"beam and draught lie between 1/{_MOST_SLENDER} of the length and all of it"
    else:
        return
    raise InvalidInputError(
        f"The hull would be {length:.4g} m long, {beam:.4g} m wide and {draught:.4g} m deep in the water, but "
        f"{problem}. Give every size in metres.",
        reason="SIZES_IMPLAUSIBLE",
    )


def _independent(names: list[str]) -> bool:
    return bool(np.linalg.matrix_rank(np.array([_POWERS[name] for name in names])) == len(names))
