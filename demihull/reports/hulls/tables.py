"""Hulls in words and rounded figures, the same in the terminal and on the pages."""

from collections.abc import Sequence
from datetime import UTC

from demihull.reports.documents import Document, as_document
from demihull.reports.rounding import decimals_for, mass_text, rounded
from demihull.reports.text import Block, Listing
from demihull.v1.common_pb2 import Placement
from demihull.v1.design_pb2 import BulbParameters
from demihull.v1.geometry_pb2 import FloatHullResponse, Hull, Hydrostatics, ImportHullResponse

Quantity = tuple[str, str, str]
"""Label, value and unit."""

_GROUPS = {
    "Size": (
        ("length_m", "Waterline length, L", "m"),
        ("beam_m", "Greatest beam under water, B", "m"),
        ("waterline_beam_m", "Waterline beam", "m"),
        ("keel_draught_m", "Draught at the keel, T", "m"),
        ("draught_m", "Greatest draught", "m"),
        ("volume_m3", "Volume, ∇", "m³"),
        ("wetted_area_m2", "Wetted area, S", "m²"),
        ("waterplane_area_m2", "Waterplane area", "m²"),
        ("max_section_area_m2", "Largest section", "m²"),
    ),
    "Centres": (
        ("lcb_m", "LCB, forward of midships", "m"),
        ("lcf_m", "LCF, forward of midships", "m"),
        ("kb_m", "KB", "m"),
        ("bmt_m", "BM, transverse", "m"),
        ("bml_m", "BM, longitudinal", "m"),
    ),
    "Immersed transom": (
        ("transom_area_m2", "Transom area", "m²"),
        ("transom_beam_m", "Transom beam", "m"),
        ("transom_draught_m", "Transom draught", "m"),
    ),
    "Form": (
        ("block_coefficient", "Block coefficient", ""),
        ("prismatic_coefficient", "Prismatic coefficient", ""),
        ("midship_coefficient", "Midship coefficient", ""),
        ("waterplane_coefficient", "Waterplane coefficient", ""),
        ("slenderness", "Slenderness, L/∛∇", ""),
        ("half_entrance_angle_deg", "Half angle of entrance", "°"),
    ),
}
LISTED = {"length_m": "L (m)", "beam_m": "B (m)", "draught_m": "T (m)", "volume_m3": "∇ (m³)"}
_BULB_GROUPS = {
    "Kracht's parameters": (
        ("breadth_parameter", "Breadth, C_BB", ""),
        ("length_parameter", "Length, C_LPR", ""),
        ("depth_parameter", "Depth, C_ZB", ""),
        ("cross_section_parameter", "Cross-section, C_ABT", ""),
        ("lateral_parameter", "Lateral, C_ABL", ""),
        ("volume_parameter", "Volume, C_∇PR", ""),
    ),
    "Bulb": (
        ("breadth_m", "Breadth at the fore perpendicular", "m"),
        ("protruding_length_m", "Protruding length", "m"),
        ("tip_height_m", "Tip above the keel", "m"),
        ("section_area_m2", "Section at the fore perpendicular", "m²"),
        ("lateral_area_m2", "Protruding area, from the side", "m²"),
        ("protruding_volume_m3", "Protruding volume", "m³"),
    ),
}


def title_of(hull: Hull) -> str:
    return hull.alias or hull.display_name or hull.name


def hydrostatics_groups(hydrostatics: Hydrostatics) -> dict[str, list[Quantity]]:
    def text(field: str) -> str:
        value = getattr(hydrostatics, field)
        if field in ("lcb_m", "lcf_m"):  # Often zero but for rounding, so their own size is no guide.
            return f"{value:z,.{decimals_for(hydrostatics.length_m, 5)}f}"
        return rounded(value)

    return {title: [(label, text(field), unit) for field, label, unit in rows] for title, rows in _GROUPS.items()}


def bulb_groups(bulb: BulbParameters) -> dict[str, list[Quantity]]:
    return {
        title: [(label, rounded(getattr(bulb, field)), unit) for field, label, unit in rows]
        for title, rows in _BULB_GROUPS.items()
    }


def separation_of(placements: Sequence[Placement]) -> float:
    """Distance [m] between the outermost centrelines."""
    return max(place.y_m for place in placements) - min(place.y_m for place in placements)


def quantities(groups: dict[str, list[Quantity]]) -> Listing:
    rows: list[Sequence[str]] = []
    for title, group in groups.items():
        rows += [("", "", ""), (title, "", ""), *((f"  {label}", value, unit) for label, value, unit in group)]
    return Listing(rows, left=(0, 2))


def hull_list(hulls: Sequence[Hull]) -> Listing:
    rows = [["Name", "From", *LISTED.values(), "Stored"]]
    for hull in hulls:
        sizes = [rounded(getattr(hull.hydrostatics, field)) for field in LISTED]
        stored = hull.create_time.ToDatetime(UTC).astimezone().date().isoformat()
        rows.append([hull.alias or hull.name, hull.display_name, *sizes, stored])
    return Listing(rows)


def hull_blocks(loaded: ImportHullResponse, afloat: Sequence[FloatHullResponse], density: float) -> list[Block]:
    """`afloat` has an entry for each different hull in `loaded`, in water of `density` [kg/m³]."""
    blocks: list[Block] = []
    for hull, state in zip(loaded.hulls, afloat, strict=True):
        blocks.append(f"{title_of(hull)} ({hull.name})")
        if (count := len(loaded.placements)) > 1:
            total, separation = " ".join(mass_text(_craft_mass(loaded, afloat))), separation_of(loaded.placements)
            blocks.append(
                f"The figures are for one hull. The {count} hulls displace {total}, "
                f"and their outer centrelines are {rounded(separation)} m apart."
            )
        rows = [("Displacement", *mass_text(state.displacement_kg)), ("Water density", f"{density:,.1f}", "kg/m³")]
        if state.trim_deg:
            rows.append(("Trim, bow up", f"{state.trim_deg:z.3f}", "°"))
            rows.append(("Sinkage at midships", f"{state.sinkage_m:z.4f}", "m"))
        blocks.append(quantities({"Afloat": rows} | hydrostatics_groups(state.hydrostatics)))
    return blocks


def hull_documents(loaded: ImportHullResponse, afloat: Sequence[FloatHullResponse], density: float) -> list[Document]:
    documents = []
    for hull, state in zip(loaded.hulls, afloat, strict=True):
        hydrostatics = as_document(state.hydrostatics)
        documents.append(
            {field.name: hydrostatics.get(field.name) for field in Hydrostatics.DESCRIPTOR.fields}
            | {
                "displacement_kg": state.displacement_kg,
                "density_kg_m3": density,
                "sinkage_m": state.sinkage_m,
                "trim_deg": state.trim_deg,
                "hull_count": len(loaded.placements),
                "separation_m": separation_of(loaded.placements),
                "craft_displacement_kg": _craft_mass(loaded, afloat),
                "name": hull.name,
                "display_name": hull.display_name,
                "alias": hull.alias,
                "warnings": [as_document(warning) for warning in state.warnings],
                "notes": [as_document(note) for note in hull.notes],
            }
        )
    return documents


def _craft_mass(loaded: ImportHullResponse, afloat: Sequence[FloatHullResponse]) -> float:
    """Of all the hulls [kg], each as often as it is placed."""
    masses = {hull.name: state.displacement_kg for hull, state in zip(loaded.hulls, afloat, strict=True)}
    return sum(masses[place.hull] for place in loaded.placements)
