"""The scenario format: reading it, checking it and turning its parameters into numbers."""
