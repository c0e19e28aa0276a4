"""The changes that a sweep or an optimiser makes to a hull, at its own displacement."""

from dataclasses import dataclass

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.making.bulb import add_bulb
from demihull_geometry.making.lackenby import shift_sections
from demihull_geometry.making.scaling import scale_to, sizes_of
from demihull_geometry.mesh.surface import Skin

_VOLUME_TOLERANCE = 2e-5
_SHORTEST_BULB_M = 0.001


@dataclass(frozen=True)
class Variation:
    """The fields of demihull.v1.HullVariation."""

    length_m: float | None = None
    length_beam_ratio: float | None = None
    beam_draught_ratio: float | None = None
    prismatic_coefficient: float | None = None
    lcb_percent: float | None = None
    bulb_length_m: float | None = None
    bulb_breadth_m: float | None = None
    bulb_height_m: float | None = None


def varied(parent: Skin, variation: Variation) -> Skin:
    sizes = {"length": variation.length_m, "L/B": variation.length_beam_ratio, "B/T": variation.beam_draught_ratio}
    targets = {name: size for name, size in sizes.items() if size}
    bulb_length, bulb_breadth = variation.bulb_length_m, variation.bulb_breadth_m
    if bulb_length is None and (bulb_breadth or variation.bulb_height_m):
        raise _bulb_refusal("length")
    if bulb_length and not bulb_breadth:
        raise _bulb_refusal("breadth")
    shifted = shift_sections(parent, prismatic=variation.prismatic_coefficient, lcb_percent=variation.lcb_percent)

    def built(bare_targets: dict[str, float]) -> Skin:
        bare = scale_to(shifted, bare_targets)
        if not bulb_breadth or not bulb_length or bulb_length < _SHORTEST_BULB_M:
            return bare
        return add_bulb(bare, protruding_length=bulb_length, breadth=bulb_breadth, height=variation.bulb_height_m)

    if len(targets) == len(sizes):
        return built(targets)
    wanted = bare_volume = sizes_of(parent)["volume"]
    for _ in range(8):
        skin = built(targets | {"volume": bare_volume})
        excess = sizes_of(skin)["volume"] - wanted if bulb_length else 0.0
        if abs(excess) < _VOLUME_TOLERANCE * wanted:
            return skin
        if (bare_volume := bare_volume - excess) < wanted / 2:
            break
    raise InvalidInputError(
        "The hull cannot be shrunk to make up for the volume of this bulb. Give a smaller bulb.",
        reason="BULB_DOES_NOT_FIT",
    )


def _bulb_refusal(missing: str) -> InvalidInputError:
    return InvalidInputError(
        f"The bulb's {missing} is missing. Give both its length and its breadth.",
        reason="SIZE_MISSING",
        field=f"variation.bulb_{missing}_m",
    )
