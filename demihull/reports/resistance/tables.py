"""A prediction as a short table, and as rows."""

from operator import attrgetter

import numpy as np

from demihull.arrays import Floats
from demihull.client import Prediction
from demihull.hydro.constants import KNOT
from demihull.method_names import method_name
from demihull.reports.figures import prefixed
from demihull.reports.resistance.figures import resistance_parts
from demihull.reports.rounding import decimals_for, mass_text, rounded
from demihull.reports.text import Block, Column, Table
from demihull.v1 import solver_pb2

POINT_FIELDS = [field.name for field in solver_pb2.ResistancePoint.DESCRIPTOR.fields]
_FIELD_VALUES = attrgetter(*POINT_FIELDS)
_ENUMS = {
    index: {value.number: value.name for value in field.enum_type.values}
    for index, field in enumerate(solver_pb2.ResistancePoint.DESCRIPTOR.fields)
    if field.enum_type
}


def point_values(point: solver_pb2.ResistancePoint) -> list[float | str]:
    """In the order of POINT_FIELDS, with the names of enums."""
    values = list(_FIELD_VALUES(point))
    for index, names in _ENUMS.items():
        values[index] = names.get(values[index], values[index])
    return values


def prediction_blocks(prediction: Prediction) -> list[Block]:
    return [*_description(prediction.message), "", Table(_table(prediction))]


def _description(message: solver_pb2.Prediction) -> list[str]:
    water, count = message.water, len(message.placements)
    depth = f"{water.depth_m:g} m deep" if water.HasField("depth_m") else "deep"
    width = f"{water.width_m:g} m wide" if water.HasField("width_m") else "open"
    method = method_name(message.method)
    line = solver_pb2.FrictionLine.Name(message.friction_line).removeprefix("FRICTION_LINE_").lower()
    return [
        f"{count} hull{'s' * (count > 1)}, waterline {rounded(message.reference_length_m)} m, "
        f"displacement {' '.join(mass_text(message.displacement_kg))}, "
        f"wetted area {rounded(message.reference_area_m2)} m²",
        f"Water {depth} and {width}, {water.density_kg_m3:.1f} kg/m³. Method {method}, friction line {line}.",
    ]


def _table(prediction: Prediction) -> list[Column]:
    force_unit, force = prefixed("N", prediction.total_resistance_n.max())
    power_unit, power = prefixed("W", prediction.effective_power_w.max())
    places = decimals_for(prediction.total_resistance_n.max() * force, 5)
    columns: list[tuple[str, str, Floats, int]] = [
        ("Fn", "", prediction.froude, 3),
        ("Speed", "m/s", prediction.speed_m_s, 3),
        ("Speed", "kn", prediction.speed_m_s / KNOT, 2),
    ]
    if prediction.depth_froude.any():
        columns.append(("Depth Fn", "", prediction.depth_froude, 3))
    for name, field, *_ in [*resistance_parts(prediction), ("Total", "total_resistance_n")]:
        columns.append((name, force_unit, getattr(prediction, field) * force, places))
    if prediction.total_resistance_high_n.any():
        columns.append(
            ("Band", "± %", 100 * (prediction.total_resistance_high_n / prediction.total_resistance_n - 1), 0)
        )
    powers = prediction.effective_power_w * power
    columns.append(("Power", power_unit, powers, decimals_for(powers.max(), 5)))
    if len(prediction.message.placements) > 1:
        columns.append(("τ", "", prediction.wave_interference_factor, 3))
    if prediction.sinkage_m.any() or prediction.trim_deg.any():
        columns += [("Sinkage", "mm", prediction.sinkage_m * 1000, 1), ("Trim", "deg", prediction.trim_deg, 2)]

    texts = [
        (heading, unit, [f"{value:z.{decimals}f}" for value in np.asarray(values).tolist()])
        for heading, unit, values, decimals in columns
    ]
    if prediction.no_equilibrium.any():
        texts.append(("", "", ["no equilibrium: held at rest" * bool(each) for each in prediction.no_equilibrium]))
    return texts
