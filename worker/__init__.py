"""The Celery worker. `python -m worker NAME` is one slot, which a supervisor starts."""

# What a worker writes to its supervisor: twice a second, and once when it can take tasks.
ALIVE, READY = b".", b"!"
