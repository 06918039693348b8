"""Temporary files for bodies and answers. They have no name, so even a killed API leaves none."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from service.problems import UnavailableError

logger = logging.getLogger(__name__)

_IN_MEMORY = 2**18  # bytes


@contextmanager
def spool() -> Iterator[IO[bytes]]:
    file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
    try:
        yield file
    finally:
        with suppress(OSError):  # on a full disk, closing tries again to write
            file.close()


@contextmanager
def writing_to_spool() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        logger.error("The temporary folder (TMPDIR) cannot be written to: %s", error)
        raise UnavailableError(
            f"The service cannot keep this in its temporary folder: {error.strerror}. Try again, "
            "or take less at a time."
        ) from None
