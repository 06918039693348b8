"""How much each key has stored: its jobs' scenarios and results."""

import sqlalchemy as sa

from service.jobs.database import take_turn
from service.jobs.schema import jobs
from service.problems import StorageFullError

_BYTES = sa.func.coalesce(sa.func.sum(jobs.c.scenario_bytes + jobs.c.result_bytes), 0)


def by_owner(connection: sa.Connection) -> dict[int, int]:
    totals = connection.execute(sa.select(jobs.c.owner, _BYTES).group_by(jobs.c.owner))
    return {owner: int(size) for owner, size in totals}


def require_within(connection: sa.Connection, owner: int, limit: int | None) -> None:
    """Call it after storing, in the same transaction, which StorageFullError then undoes."""
    if limit is None:
        return
    take_turn(connection, owner)
    stored = int(connection.execute(sa.select(_BYTES).where(jobs.c.owner == owner)).scalar_one())
    if stored > limit:
        raise StorageFullError(
            f"This would bring your jobs to {stored:,} bytes or more, and the limit is {limit:,} "
            "(max_stored_bytes). Delete some jobs, or ask for fewer draws, and submit it again."
        )
