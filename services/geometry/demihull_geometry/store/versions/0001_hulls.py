"""The table of hulls, and those of the imports and grids that are kept to save time."""

import sqlalchemy as sa
from alembic.operations import Operations

revision = "0001"
down_revision = None


def upgrade(op: Operations) -> None:
    op.create_table(
        "geometry_hulls",
        sa.Column("office", sa.String, primary_key=True),
        sa.Column("name", sa.String, primary_key=True),
        sa.Column("number", sa.BigInteger, nullable=False),
        sa.Column("alias", sa.String),
        sa.Column("description", sa.LargeBinary, nullable=False),
        sa.Column("skin", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("office", "number"),
        sa.UniqueConstraint("office", "alias"),
    )
    for table in ("geometry_imports", "geometry_grids"):
        op.create_table(
            table,
            sa.Column("office", sa.String, primary_key=True),
            sa.Column("hull", sa.String, primary_key=True),
            sa.Column("key", sa.String, primary_key=True, index=True),
            sa.Column("answer", sa.LargeBinary, nullable=False),
            sa.ForeignKeyConstraint(
                ["office", "hull"], ["geometry_hulls.office", "geometry_hulls.name"], ondelete="CASCADE"
            ),
        )
