"""Runs the command line's jobs on this machine, with no service, database or broker."""
