"""Gathers the wake rake's mean pressures from several runs into one table."""

from collections.abc import Iterable

from demihull.client import AcquisitionClient
from demihull.notices import warn
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.v1.acquisition_pb2 import TankRun

_SAME_SPEED = 0.01


def gathered_wake_table(gateway: AcquisitionClient, names: Iterable[str]) -> list[bytes]:
    """The lines of a CSV file. The runs must be of one model at one speed."""
    survey = list({run.name: run for run in map(gateway.get_run, names)}.values())
    for run in survey:
        _check_alike(survey[0], run)
        for notice in notices_of(run.warnings):
            warn(notice.code, f"{run.name}: {notice.template}")
    tables = [b"".join(gateway.export_run(run.name, "wake_table")).splitlines(keepends=True) for run in survey]
    first = [line for line in tables[0] if not line.startswith(b"# run:")]
    rest = [row for table in tables[1:] for row in [line for line in table if not line.startswith(b"#")][1:]]
    return [f"# runs: {' '.join(run.name for run in survey)}\n".encode(), *first, *rest]


def _check_alike(first: TankRun, run: TankRun) -> None:
    speeds = [each.speed_m_s or each.switch_speed_m_s or each.conditions.planned_speed_m_s for each in (first, run)]
    models = [(each.conditions.variant, each.conditions.heel_deg, each.conditions.yaw_deg) for each in (first, run)]
    for what, differs in (
        ("speed", abs(speeds[0] - speeds[1]) > _SAME_SPEED * speeds[0]),
        ("variant, heel or yaw", models[0] != models[1]),
        ("being simulated", first.simulated != run.simulated),
    ):
        if differs:
            raise InvalidInputError(f"{first.name} and {run.name} differ in {what}, so they are no survey of one wake.")
