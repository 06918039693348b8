"""The models written plainly, sharing no code with the core, to check and to time it against."""
