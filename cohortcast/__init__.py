"""Cohortcast's command line, and the supervisor that runs the service."""
