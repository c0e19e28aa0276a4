"""What the tables of runs and of calibrations share: each office numbers its own rows."""

import re
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from demihull.runtime.database import Schema
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.offices import current_office

# Recording must depend on no server.
SCHEMA = Schema("acquisition", Path(__file__).with_name("versions"), always_sqlite=True)
_PAGE_SIZE, _LARGEST_PAGE = 50, 200
_NUMBER = re.compile("[0-9]{1,18}")


def table_of(name: str, *columns: str) -> sa.TableClause:
    return sa.table(name, *map(sa.column, ("office", "number", "rig", "description", *columns)))


def is_ours(table: sa.TableClause) -> sa.ColumnElement[bool]:
    return table.c.office == current_office()


def number_in(name: str, prefix: str) -> int:
    """0, which no row has, if the name is not of this kind."""
    return int(text) if _NUMBER.fullmatch(text := name.removeprefix(prefix)) else 0


def insert_numbered(engine: sa.Engine, table: sa.TableClause, **values: object) -> int:
    following = sa.select(sa.func.coalesce(sa.func.max(table.c.number), 0) + 1).where(is_ours(table))
    insert = table.insert().values(office=current_office(), number=following.scalar_subquery(), **values)
    with engine.begin() as connection:
        return int(connection.execute(insert.returning(table.c.number)).scalar_one())


def page_size_of(asked: int) -> int:
    return min(asked or _PAGE_SIZE, _LARGEST_PAGE)


def page_of(
    engine: sa.Engine, table: sa.TableClause, size: int, token: str, *conditions: sa.ColumnElement[bool]
) -> tuple[list[sa.Row[*tuple[Any, ...]]], str]:
    """Rows, newest first, and the token of the next page."""
    if token and not _NUMBER.fullmatch(token):
        raise InvalidInputError(
            "The page token is not one that this list gave. Pass next_page_token unchanged, or none.",
            reason="PAGE_TOKEN_INVALID",
            field="page_token",
        )
    query = sa.select(table).where(is_ours(table), *conditions, table.c.number < int(token) if token else sa.true())
    with engine.connect() as connection:
        rows = connection.execute(query.order_by(table.c.number.desc()).limit((size := page_size_of(size)) + 1)).all()
    return list(rows[:size]), str(rows[size - 1].number) if len(rows) > size else ""
