"""The Celery worker. `python -m worker NAME` is one slot, which a supervisor starts."""
