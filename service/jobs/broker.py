"""The Celery app, as the API and the workers both configure it."""

import logging
import math
import os
import ssl
import time
from typing import Any

from celery import Celery

from service.settings import PREFIX, Settings, sqlite_url

logger = logging.getLogger(__name__)

RUN_TASK = "cohortcast.run_task"
QUEUE = "cohortcast"
_REST = 1.0  # seconds without trying, after a failure, so that requests do not all wait for it


class CertificateError(RuntimeError):
    """The message says what to do."""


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
        if (settings.broker_url or "").startswith("rediss://"):
            # kombu would accept any certificate. The URL's own `ssl_` options replace this.
            self.celery.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
        self._failed_at = -math.inf

    def announce(self, tasks: int) -> None:
        """Wake a worker for each task. Never raises: the sweeper replaces what does not arrive."""
        if not tasks or time.monotonic() < self._failed_at + _REST:
            return
        try:
            for _ in range(tasks):
                self.celery.send_task(RUN_TASK)
        except Exception as error:
            self._failed_at = time.monotonic()
            cause = _certificate_error(error) or error
            logger.warning("The broker took no message, so the work will start late: %r", cause)

    def messages_held(self) -> int | None:
        """None if the broker cannot be used."""
        try:
            return self._count()
        except Exception:
            return None

    def answers(self) -> bool:
        """Raises CertificateError if it does, but cannot show that it is the server named."""
        try:
            self._count()
        except Exception as error:
            if refusal := _certificate_error(error):
                raise refusal from None
            return False
        return True

    def _count(self) -> int:
        with self.celery.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            channel: Any = connection.default_channel
            return int(channel.queue_declare(QUEUE).message_count)

    def close(self) -> None:
        self.celery.close()


def _certificate_error(error: BaseException | None) -> CertificateError | None:
    """redis-py and kombu each wrap the error that they meet."""
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    if not isinstance(error, ssl.SSLCertVerificationError):
        return None
    return CertificateError(
        f"The broker's certificate cannot be verified: {error.verify_message.rstrip('.')}. To name "
        f"its authority, add ?ssl_ca_certs=FILE to {PREFIX}BROKER_URL. To accept any certificate, "
        "add ?ssl_cert_reqs=none."
    )
