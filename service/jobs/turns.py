"""Which task a free worker takes next.

Keys go in turn. A key's started jobs go before its others, so that jobs end one after another and
not all at the last. A job far smaller than those may still pass them, one job between two tasks.
"""

from collections.abc import Collection
from datetime import datetime

import sqlalchemy as sa

from service.jobs.change import TaskId
from service.jobs.schema import TaskState, tasks, turns

_FAR_SMALLER = 10  # times

_OPEN = tasks.c.job_id.not_in(sa.bindparam("passed_over", expanding=True))
_BEGUN = tasks.select().where(tasks.c.begun == sa.true(), _OPEN).order_by(tasks.c.due_at)
_NEW = tasks.c.begun == sa.false(), tasks.c.state == TaskState.QUEUED, _OPEN
_OF_KEY = sa.select(tasks.c.job_id, tasks.c.position).where(
    *_NEW, tasks.c.owner == sa.bindparam("owner")
)
_OLDEST = _OF_KEY.order_by(tasks.c.due_at).limit(1)
_SMALLEST = (
    _OF_KEY.where(tasks.c.operations < sa.bindparam("operations"))
    .order_by(tasks.c.operations, tasks.c.due_at)
    .limit(1)
)
_NEXT_KEY = (
    turns.select()
    .where(
        sa.or_(
            turns.c.owner.in_(sa.bindparam("with_begun", expanding=True)),
            sa.exists().where(*_NEW, tasks.c.owner == turns.c.owner),
        )
    )
    .order_by(turns.c.served_at.nulls_first(), turns.c.owner)
    .limit(1)
)
_KEY = sa.select(turns.c.owner).where(turns.c.owner == sa.bindparam("key"))
_JOIN = turns.insert().from_select(
    ["owner"], sa.select(sa.bindparam("key", type_=sa.Integer)).where(~_KEY.exists())
)
# Whoever holds the row is recording the same, and may be frozen.
_RECORD = turns.update().where(turns.c.owner.in_(_KEY.with_for_update(skip_locked=True)))


def join(connection: sa.Connection, owner: int) -> None:
    """Give a key its place, unless it has one. Only one transaction may do so at a time."""
    connection.execute(_JOIN, {"key": owner})


def next_task(
    connection: sa.Connection, worker: str, passed_over: Collection[str]
) -> TaskId | None:
    """It locks nothing. `passed_over` has the ids of jobs to leave out."""
    given: dict[str, object] = {"passed_over": list(passed_over)}
    begun = connection.execute(_BEGUN, given).all()
    waiting = [task for task in begun if task.state == TaskState.QUEUED]
    # A worker asks only when it is free, so it never heard that it had been given such a task.
    unheard = [task for task in begun if task.worker == worker]
    merges = [task for task in waiting if task.start is None]  # each ends a job
    for task in unheard or merges:
        return TaskId(task.job_id, task.position)

    with_begun = {"with_begun": [task.owner for task in waiting]}
    if (key := connection.execute(_NEXT_KEY, given | with_begun).first()) is None:
        return None
    given["owner"] = key.owner
    own = [task for task in waiting if task.owner == key.owner]
    new = None
    if not own:
        new = connection.execute(_OLDEST, given).first()
    elif key.opened_at is None or key.opened_at <= own[0].due_at:
        given["operations"] = min(task.operations for task in own) / _FAR_SMALLER
        new = connection.execute(_SMALLEST, given).first()
    if chosen := new or next(iter(own), None):
        return TaskId(chosen.job_id, chosen.position)
    return next_task(connection, worker, passed_over)  # another worker has just taken it


def record(connection: sa.Connection, owner: int, moment: datetime, *, opens_job: bool) -> None:
    """Send a key to the back."""
    opened = {"opened_at": moment} if opens_job else {}
    connection.execute(_RECORD, {"key": owner, "served_at": moment, **opened})
