"""The jobs for which the geometry service holds hulls."""

import sqlalchemy as sa
from alembic.operations import Operations

revision = "0002"
down_revision = "0001"


def upgrade(op: Operations) -> None:
    op.create_table(
        "solver_holds",
        sa.Column("job", sa.String, primary_key=True),
        sa.Column("office", sa.String, nullable=False),
        sa.Column("owed", sa.Boolean, nullable=False),
    )
    op.execute(
        "INSERT INTO solver_holds (job, office, owed) SELECT name, office, TRUE FROM solver_operations "
        "WHERE accepted IS NOT NULL AND (ended IS NULL OR failed + cancelled > 0 OR kind = 'OPTIMISATION')"
    )
