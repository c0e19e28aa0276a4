"""A hard-chine form with a transom, built on three lines: keel, chine and sheer."""

import numpy as np

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.making.lofting import FREEBOARD, loft
from demihull_geometry.mesh.surface import Skin

# Along the hull as x/L: where the keel starts to rise into the stem.
_FOREFOOT = 0.6
# The chine meets the stem at this z/T above water.
_CHINE_END = 0.3
_PANEL = np.linspace(0, 1, 9)


def hard_chine(
    length: float, beam: float, draught: float, *, deadrise_deg: float, transom_draught: float | None = None
) -> Skin:
    """Sizes in metres. From the transom to midships the bottom has the given deadrise, and the sides are upright.

    The keel is level there, unless `transom_draught` lifts its aft end.
    """
    chine_rise = np.tan(np.radians(deadrise_deg)) * beam / 2 / draught
    transom = 1.0 if transom_draught is None else transom_draught / draught
    if transom > 1:
        raise InvalidInputError(
            f"The transom's draught of {transom_draught:g} m is more than the hull's, {draught:g} m. Make it less.",
            reason="FORM_NOT_FITTED",
            field="hard_chine.transom_draught_m",
        )
    if (top := chine_rise + 1 - transom) >= 1 + _CHINE_END:
        raise InvalidInputError(
            f"A deadrise of {deadrise_deg:g}° puts the chine {(top - 1) * draught:.3g} m above the water at the "
            f"transom, and the limit is {_CHINE_END * draught:.3g} m. Give less deadrise or beam, or more draught.",
            reason="FORM_NOT_FITTED",
            field="hard_chine.deadrise_deg",
        )

    def stem(height: float) -> float:
        return float(_FOREFOOT + (1 - _FOREFOOT) * height**0.25)

    chine_end, deck = 1 + _CHINE_END, 1 + FREEBOARD
    along = np.concatenate([np.linspace(0, 1, 161), np.linspace(1, stem(chine_end), 6)[1:]])[:, None]
    entrance = np.maximum(along - 0.5, 0) / (along[-1] - 0.5)
    lift = (1 - transom) * np.maximum(1 - 2 * along, 0) ** 2
    keel = lift + (np.maximum(along - _FOREFOOT, 0) / (1 - _FOREFOOT)) ** 4
    chine = lift + chine_rise + (chine_end - chine_rise) * entrance**2
    keel[-1] = chine[-1]
    breadth = 1 - entrance**2

    side = _PANEL[1:]
    overhang = (stem(deck) - stem(chine_end)) * entrance**2
    flare = (1 - entrance**3) - breadth
    return loft(
        np.hstack([along + 0 * _PANEL, along + overhang * side]),
        np.hstack([breadth * _PANEL, breadth + flare * side]),
        np.hstack([keel + (chine - keel) * _PANEL, chine + (deck - chine) * side]),
        length,
        beam,
        draught,
    )
