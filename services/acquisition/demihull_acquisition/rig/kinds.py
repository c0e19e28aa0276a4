"""What a channel may measure, and in which units."""

from demihull import units

QUANTITIES = {
    "speed": "speed",
    "position": "length",
    **dict.fromkeys(("resistance", "side_force"), "force"),
    "yaw_moment": "moment",
    **dict.fromkeys(("sinkage", "fore_sinkage", "aft_sinkage", "heave", "wave"), "length"),
    **dict.fromkeys(("trim", "pitch"), "angle"),
    **dict.fromkeys(("total_head", "static_head"), "pressure"),
    "temperature": "temperature",
    "switch": "",
    "other": "",
}
"""By kind. With no quantity, any unit will do."""

HEADS = ("total_head", "static_head")
NOT_ZEROED = ("position", "temperature", "switch", "other")


def si_factor(kind: str, unit: str) -> float | None:
    """But degrees for an angle."""
    return units.tank_factor(QUANTITIES[kind], unit) if QUANTITIES[kind] else None
