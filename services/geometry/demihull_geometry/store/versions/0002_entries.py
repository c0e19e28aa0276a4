"""A hull gets an entry in the list for each of its aliases, and is kept for the jobs that hold it."""

import sqlalchemy as sa
from alembic.operations import Operations

revision = "0002"
down_revision = "0001"


def upgrade(op: Operations) -> None:
    def of_hull() -> sa.ForeignKeyConstraint:
        return sa.ForeignKeyConstraint(["office", "hull"], ["geometry_hulls.office", "geometry_hulls.name"])

    op.create_table(
        "geometry_entries",
        sa.Column("office", sa.String, primary_key=True),
        sa.Column("number", sa.BigInteger, primary_key=True),
        sa.Column("hull", sa.String, nullable=False),
        sa.Column("alias", sa.String),
        sa.Column("description", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("office", "alias"),
        sa.Index("geometry_entries_of_hull", "office", "hull"),
        of_hull(),
    )
    op.create_table(
        "geometry_holds",
        sa.Column("office", sa.String, primary_key=True),
        sa.Column("holder", sa.String, primary_key=True),
        sa.Column("hull", sa.String, primary_key=True),
        sa.Index("geometry_holds_of_hull", "office", "hull"),
        of_hull(),
    )
    # geometry_hulls.alias is left unused: to drop it, SQLite would copy every skin.
    op.execute(
        "INSERT INTO geometry_entries (office, number, hull, alias, description) "
        "SELECT office, number, name, alias, description FROM geometry_hulls"
    )
