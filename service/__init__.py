"""The REST service: its routes, its job ledger and the formats of its results."""

from importlib.metadata import version

VERSION = version("cohortcast")
