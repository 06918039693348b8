"""The `cohortcast` command."""

from cohortcast.cli.main import app

__all__ = ["app"]
