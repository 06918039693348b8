"""A scenario's text, in JSON or YAML and in any encoding, read as plain data."""
