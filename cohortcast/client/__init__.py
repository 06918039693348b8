"""The Python client: reads scenarios and their files, and takes them through the HTTP API."""
