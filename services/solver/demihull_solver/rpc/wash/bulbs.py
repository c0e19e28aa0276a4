"""CompareBulbs. See docs/guides/wash.md."""

from collections.abc import Callable, Mapping

from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError, NotFoundError
from demihull.runtime.notice_messages import notice_messages, notices_of
from demihull.speed_sweep import at_speeds
from demihull.v1 import solver_pb2, wash_pb2
from demihull_solver.methods.problem import Hull
from demihull_solver.rpc.wash.cuts import MOST_LINES
from demihull_solver.rpc.wash.source import WashSource, refuse_count
from demihull_solver.wash import cautions, places
from demihull_solver.wash.records import Summary, whole_record
from demihull_solver.wash.wake import Checkpoint

HullsOf = Callable[[solver_pb2.PredictRequest], Mapping[str, Hull]]

# A bulb changes neither the waterline's length nor the displacement by much.
_SAME_LENGTH, _SAME_VOLUME = 0.1, 0.25


def compare_bulbs(
    request: wash_pb2.CompareBulbsRequest, bare: WashSource, hulls_of: HullsOf, checkpoint: Checkpoint
) -> wash_pb2.BulbComparison:
    problem = bare.problem
    if len(bare.hulls) > 1:
        raise InvalidInputError(
            f"The craft has {len(bare.hulls)} different hulls, and a hull with a bulb can replace only one kind. "
            "Predict the two craft one at a time.",
            field="craft.placements",
        )
    count = len(problem.speeds) * (1 + len(request.bulb_hulls))
    refuse_count(count, MOST_LINES, "pairs of hull and speed", "Give fewer speeds.")
    y = request.cut_y_m if request.HasField("cut_y_m") else places.default_cuts(problem, None)[0]
    places.refuse_y(problem, [y], None, "A cut", "cut_y_m")
    variants = [_with_bulb(bare, name, hulls_of, index) for index, name in enumerate(request.bulb_hulls)]

    notices: list[Notice] = []
    records: list[Summary] = []

    def solved(craft: WashSource) -> list[tuple[solver_pb2.ResistancePoint, float]]:
        prediction = craft.checked.solve(checkpoint=checkpoint)
        washes = [whole_record(craft.wake(speed), y, checkpoint).summary for speed in problem.speeds.tolist()]
        # A bulb changes the figures in a warning a little, so each kind is told once.
        for more in (notices_of(prediction.warnings), list(craft.cautions())):
            told = {notice.code for notice in notices}
            notices.extend(notice for notice in more if notice.code not in told)
        records.extend(washes)
        return [(point, wash.height) for point, wash in zip(prediction.points, washes, strict=True)]

    without = solved(bare)
    comparison = wash_pb2.BulbComparison(cut_y_m=y, basis=bare.basis())
    for variant in variants:
        ((name, hull),) = variant.hulls.items()
        comparison.bulbs.add(
            hull=name,
            label=hull.label,
            displacement_change_percent=_change(problem.volume, variant.problem.volume),
            wetted_area_change_percent=_change(problem.wetted_area, variant.problem.wetted_area),
            points=[_effect(*before, *after) for before, after in zip(without, solved(variant), strict=True)],
        )
    comparison.warnings.extend(notice_messages([*notices, *cautions.of_records(records)]))
    return comparison


def _with_bulb(bare: WashSource, name: str, hulls_of: HullsOf, index: int) -> WashSource:
    request, field = at_speeds(bare.request, bare.problem.speeds.tolist()), f"bulb_hulls[{index}]"
    for placement in request.placements:
        placement.hull = name
        placement.ClearField("label")
    try:
        hulls = hulls_of(request)
    except NotFoundError as error:
        raise NotFoundError(error.template, reason=error.reason, field=field) from None
    (plain,), (bulbous,) = bare.hulls.values(), hulls.values()
    if abs(bulbous.length / plain.length - 1) > _SAME_LENGTH or abs(bulbous.volume / plain.volume - 1) > _SAME_VOLUME:
        raise InvalidInputError(
            f"{bulbous.label} is {bulbous.length:.4g} m long and displaces {bulbous.volume:.4g} m³, against "
            f"{plain.length:.4g} m and {plain.volume:.4g} m³ for {plain.label}. Give the same hull with a bulb, at "
            "the same scale and waterline.",
            reason="HULLS_DIFFER",
            field=field,
        )
    return WashSource(request, hulls)


def _effect(
    bare: solver_pb2.ResistancePoint, bare_height: float, bulbous: solver_pb2.ResistancePoint, height: float
) -> wash_pb2.BulbEffectPoint:
    residuary = [point.total_coefficient - point.friction_coefficient for point in (bare, bulbous)]
    return wash_pb2.BulbEffectPoint(
        speed_m_s=bare.speed_m_s,
        froude=bare.froude,
        total_resistance_n=bulbous.total_resistance_n,
        resistance_change_n=bulbous.total_resistance_n - bare.total_resistance_n,
        resistance_change_percent=_change(bare.total_resistance_n, bulbous.total_resistance_n),
        wave_resistance_change_n=bulbous.wave_resistance_n - bare.wave_resistance_n,
        efficiency_percent=0.0 - _change(bare.wave_coefficient, bulbous.wave_coefficient),
        residuary_efficiency_percent=0.0 - _change(*residuary),
        max_height_m=height,
        height_change_m=height - bare_height,
        height_change_percent=_change(bare_height, height) if bare_height else None,
        sinkage_change_m=bulbous.sinkage_m - bare.sinkage_m,
        trim_change_deg=bulbous.trim_deg - bare.trim_deg,
        no_equilibrium=bare.no_equilibrium or bulbous.no_equilibrium,
    )


def _change(before: float, after: float) -> float:
    return 100 * (after / before - 1)
