"""Published figures beside the computed ones. `make validate` writes them to the docs."""
