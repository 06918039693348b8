"""The Celery app, as the API and the workers both configure it."""

import logging
import math
import os
import time
from collections.abc import Sequence
from typing import Any

from celery import Celery

from service.jobs.change import TaskId
from service.settings import Settings, sqlite_url

logger = logging.getLogger(__name__)

RUN_TASK = "cohortcast.run_task"
QUEUE = "cohortcast"
_REST = 1.0  # seconds without trying, after a failure, so that requests do not all wait for it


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
            broker_connection_max_retries=None,
            broker_connection_retry_on_startup=True,
            broker_channel_error_retry=True,
            # Remote control stays on: without it, workers hang after Redis restarts.
        )
        if settings.broker_url:
            self.celery.conf.broker_transport_options = {
                "global_keyprefix": settings.broker_prefix,
                # A frozen Redis would otherwise hold a request for more than half a minute.
                "socket_timeout": 1,
                "socket_connect_timeout": 1,
                "max_retries": 0,
                "health_check_interval": 5,
            }
        self._failed_at = -math.inf

    def announce(self, tasks: Sequence[TaskId]) -> None:
        """Never raises: the sweeper announces again whatever stays queued."""
        if not tasks or time.monotonic() < self._failed_at + _REST:
            return
        try:
            for task in tasks:
                self.celery.send_task(RUN_TASK, args=list(task))
        except Exception as error:
            self._failed_at = time.monotonic()
            logger.warning("The broker took no message, so the work will start late: %r", error)

    def messages_held(self) -> int | None:
        """None if the broker cannot be reached."""
        try:
            with self.celery.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
                channel: Any = connection.default_channel
                return int(channel.queue_declare(QUEUE).message_count)
        except Exception:
            return None

    def close(self) -> None:
        self.celery.close()
