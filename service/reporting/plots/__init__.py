"""Pictures of a job's results. Only `canvas` loads matplotlib, and only when it is drawn on."""
