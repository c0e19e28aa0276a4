"""Places a pair of hulls."""

from collections.abc import Sequence

from demihull.v1.common_pb2 import Placement


def moved_apart(placements: Sequence[Placement], separation: float | None, stagger: float | None) -> list[Placement]:
    """A pair, or two of one hull, moved about their middle. The port one lies `stagger` [m] ahead, and comes first."""
    ordered = sorted(placements, key=lambda place: -place.y_m)
    port, starboard = (Placement.FromString(place.SerializeToString()) for place in (ordered[0], ordered[-1]))
    for axis, apart in (("y_m", separation), ("x_m", stagger)):
        if apart is not None:
            middle = (getattr(port, axis) + getattr(starboard, axis)) / 2
            setattr(port, axis, middle + apart / 2)
            setattr(starboard, axis, middle - apart / 2)
    return [port, starboard]


def unlabelled(placements: Sequence[Placement]) -> list[Placement]:
    """As a result gives them, which is the same whatever its hulls are called."""
    copies = [Placement.FromString(place.SerializeToString()) for place in placements]
    for place in copies:
        place.ClearField("label")
    return copies
