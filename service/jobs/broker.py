"""The Celery app, as the API and the workers both configure it."""

import logging
import os
from collections.abc import Sequence
from typing import Any

from celery import Celery

from service.jobs.ledger import TaskId
from service.settings import Settings, sqlite_url

logger = logging.getLogger(__name__)

RUN_TASK = "cohortcast.run_task"
QUEUE = "cohortcast"


class Broker:
    def __init__(self, settings: Settings) -> None:
        # Celery lets these outrank its configuration, and they may belong to another program.
        for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
            os.environ.pop(f"CELERY_{name}", None)
        self.celery = Celery("cohortcast", set_as_current=False)
        self.celery.conf.update(
            broker_url=settings.broker_url or sqlite_url(settings.broker_file),
            broker_transport=None if settings.broker_url else "service.jobs.embedded:Transport",
            task_default_queue=QUEUE,
            task_ignore_result=True,
            task_publish_retry=False,
            # Together these keep a busy worker from holding a message that an idle one could take.
            task_acks_late=True,
            worker_prefetch_multiplier=1,
        )

    def announce(self, tasks: Sequence[TaskId]) -> None:
        """Never raises: the sweeper announces again whatever stays queued."""
        try:
            for task in tasks:
                self.celery.send_task(RUN_TASK, args=list(task))
        except Exception as error:
            logger.warning("The broker took no message, so the work will start late: %r", error)

    def is_reachable(self) -> bool:
        try:
            with self.celery.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
                channel: Any = connection.default_channel
                channel.queue_declare(QUEUE)
        except Exception:
            return False
        return True

    def close(self) -> None:
        self.celery.close()
