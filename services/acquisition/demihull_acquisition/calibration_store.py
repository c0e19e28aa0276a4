"""The history of the current office's calibrations. None is ever changed or deleted."""

from typing import Any

import sqlalchemy as sa

from demihull.runtime.errors import NotFoundError
from demihull.v1.acquisition_pb2 import Calibration
from demihull.wording import command
from demihull_acquisition.numbering import insert_numbered, is_ours, number_in, page_of, table_of

_PREFIX = "calibrations/"
_TABLE = table_of("acquisition_calibrations", "channel")


class CalibrationStore:
    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine

    def add(self, calibration: Calibration) -> Calibration:
        row = {"rig": calibration.rig, "channel": calibration.channel, "description": calibration.SerializeToString()}
        calibration.name = f"{_PREFIX}{insert_numbered(self._engine, _TABLE, **row)}"
        return calibration

    def get(self, name: str) -> Calibration:
        if found := self._where(_TABLE.c.number == number_in(name, _PREFIX)):
            return found[0]
        raise NotFoundError(
            f"No calibration is named {name!r}. See {command('tank calibrations')}.",
            reason="CALIBRATION_NOT_FOUND",
            field="calibrations",
        )

    def newest(self, rig: str) -> dict[str, Calibration]:
        """By channel."""
        each = _TABLE.alias()
        numbers = sa.select(sa.func.max(each.c.number)).where(each.c.office == _TABLE.c.office, each.c.rig == rig)
        return {found.channel: found for found in self._where(_TABLE.c.number.in_(numbers.group_by(each.c.channel)))}

    def page(self, rig: str, channel: str, size: int, token: str) -> tuple[list[Calibration], str]:
        of_channel = _TABLE.c.channel == channel if channel else sa.true()
        rows, following = page_of(self._engine, _TABLE, size, token, _TABLE.c.rig == rig, of_channel)
        return list(map(_described, rows)), following

    def _where(self, condition: sa.ColumnElement[bool]) -> list[Calibration]:
        with self._engine.connect() as connection:
            return list(map(_described, connection.execute(sa.select(_TABLE).where(is_ours(_TABLE), condition))))


def _described(row: sa.Row[*tuple[Any, ...]]) -> Calibration:
    calibration = Calibration.FromString(row.description)
    calibration.name = f"{_PREFIX}{row.number}"
    return calibration
