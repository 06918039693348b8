"""Cohortcast's Python client. The package also holds the command line and the supervisor.

The names exported here are the public ones, with `__version__`. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cohortcast.client.errors import CohortcastError, InputError, JobError, ServiceError

if TYPE_CHECKING:
    from cohortcast.client.api import Client
    from cohortcast.client.jobs import Batch, Job

    __version__: str
else:

    def __getattr__(name: str) -> object:
        """The client loads on first use, so that the command line starts sooner."""
        if name == "__version__":
            return import_module("importlib.metadata").version("cohortcast")
        if name not in __all__:
            raise AttributeError(f"module 'cohortcast' has no attribute {name!r}")
        return getattr(import_module("cohortcast.client.api"), name)


__all__ = ["Batch", "Client", "CohortcastError", "InputError", "Job", "JobError", "ServiceError"]
