"""The page that shows what an import understood."""

from demihull.client import Client
from demihull.reports.hulls import figures as hull_figures
from demihull.reports.hulls.tables import hydrostatics_groups, separation_of, title_of
from demihull.reports.page import Page
from demihull.reports.rounding import rounded
from demihull.runtime.notice_messages import notices_of
from demihull.v1.geometry_pb2 import ImportHullResponse


def hull_page(client: Client, loaded: ImportHullResponse) -> Page:
    hulls = [(hull, client.geometry.get_lines(hull.name)) for hull in loaded.hulls]
    meshes = [client.geometry.get_mesh(hull.name) for hull in loaded.hulls]
    figures = [
        hull_figures.perspective(hulls, meshes),
        hull_figures.profile(hulls),
        hull_figures.half_breadth_plan(hulls),
        hull_figures.body_plan(hulls),
        hull_figures.area_curve(hulls),
    ]
    if len(loaded.placements) > 1:
        figures.append(hull_figures.arrangement(hulls, loaded.placements))
    return Page(
        "hull.html",
        title=", ".join(dict.fromkeys(map(title_of, loaded.hulls))),
        figures=figures,
        summary=_summary(loaded),
        notes=list(dict.fromkeys(note.template for hull in loaded.hulls for note in notices_of(hull.notes))),
        hulls=[(title_of(hull), hull.name, hydrostatics_groups(hull.hydrostatics)) for hull in loaded.hulls],
    )


def _summary(loaded: ImportHullResponse) -> list[tuple[str, str]]:
    summary = []
    if len(loaded.placements) > 1:
        summary.append(("Hulls", str(len(loaded.placements))))
        summary.append(("Separation", f"{rounded(separation_of(loaded.placements))} m"))
    if len(loaded.hulls) == 1:
        hydrostatics = loaded.hulls[0].hydrostatics
        of_each = " of each" if summary else ""
        summary += [
            ("Waterline length", f"{rounded(hydrostatics.length_m)} m"),
            (f"Beam{of_each}", f"{rounded(hydrostatics.beam_m)} m"),
            ("Draught at the keel", f"{rounded(hydrostatics.keel_draught_m)} m"),
            (f"Volume{of_each}", f"{rounded(hydrostatics.volume_m3)} m³"),
            (f"Wetted area{of_each}", f"{rounded(hydrostatics.wetted_area_m2)} m²"),
        ]
    return summary
