"""Kracht's (1978) six parameters of a bulbous bow, as Abdul Ghani (2003, section 3.2.2) defines them."""

from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.mesh.cutting import below, section_areas
from demihull_geometry.mesh.surface import Skin

LEAST_PROTRUSION = 0.001
"""Over the length. Less is the roughness of an upright stem, not a bulb."""


@dataclass(frozen=True)
class BulbParameters:
    """The fields of demihull.v1.BulbParameters."""

    breadth_parameter: float
    length_parameter: float
    depth_parameter: float
    cross_section_parameter: float
    lateral_parameter: float
    volume_parameter: float
    breadth_m: float
    protruding_length_m: float
    tip_height_m: float
    section_area_m2: float
    lateral_area_m2: float
    protruding_volume_m3: float


def measure_bulb(
    skin: Skin, *, fore_perpendicular: float | None = None, perpendicular_length: float | None = None
) -> BulbParameters | None:
    """Measures what lies under water ahead of the fore perpendicular [m]. None if nothing does."""
    hull = hydrostatics(skin)
    fore = hull.length / 2 if fore_perpendicular is None else fore_perpendicular
    if not hull.length / 4 <= fore <= hull.length:
        raise InvalidInputError(
            f"The fore perpendicular at {fore:g} m is not near the bow. Give it forward of the middle of the "
            f"waterline, whose fore end is at {hull.length / 2:.4g} m.",
            reason="PERPENDICULAR_OFF_HULL",
            field="fore_perpendicular_m",
        )
    length = perpendicular_length or fore + hull.length / 2
    if not 0.5 <= length / hull.length <= 1.5:
        raise InvalidInputError(
            f"The length between perpendiculars is {length:g} m, far from the waterline's {hull.length:.4g} m. "
            "Give it in metres, after scaling.",
            reason="PERPENDICULAR_OFF_HULL",
            field="perpendicular_length_m",
        )
    wet = below(skin.triangles, 0.0)
    protrusion = float(wet[..., 0].max() - fore)
    if protrusion < LEAST_PROTRUSION * length:
        return None

    ram = _ahead(wet, fore)
    x, y, z = ram.reshape(-1, 3).T
    # The planes that close the ram face along x and z, so they add nothing to these sums.
    areas = np.cross(ram[:, 1] - ram[:, 0], ram[:, 2] - ram[:, 0]) / 2
    section_area, lateral_area = float(areas[:, 0].sum()), float(np.abs(areas[:, 1]).sum() / 2)
    volume = float(ram[..., 1].mean(axis=1) @ areas[:, 1])
    tolerance = 1e-6 * length
    on_section, tip = y[x < x.min() + tolerance], z[x > x.max() - tolerance]
    breadth = float(np.ptp(on_section))
    tip_height = float((tip.min() + tip.max()) / 2 + hull.keel_draught)
    midship_area = float(section_areas(wet, np.array([fore - length / 2]))[0])
    return BulbParameters(
        breadth_parameter=breadth / hull.beam,
        length_parameter=protrusion / length,
        depth_parameter=tip_height / hull.keel_draught,
        cross_section_parameter=section_area / midship_area,
        lateral_parameter=lateral_area / midship_area,
        volume_parameter=volume / hull.volume,
        breadth_m=breadth,
        protruding_length_m=protrusion,
        tip_height_m=tip_height,
        section_area_m2=section_area,
        lateral_area_m2=lateral_area,
        protruding_volume_m3=volume,
    )


def _ahead(triangles: Floats, x: float) -> Floats:
    """The parts of the triangles forward of x: those below it, with the bow turned to point down."""
    bow_down = np.array([[0, 0, -1], [0, 1, 0], [1, 0, 0]], dtype=np.float64)
    return below(triangles @ bow_down, -x) @ bow_down.T
