"""Runs the service's processes: the API, the workers and the sweeper."""
