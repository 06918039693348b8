"""`python -m cohortcast`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # Python looks in the current folder first, where a user's service.py would be taken for ours.
    if (
        not sys.flags.safe_path
        and Path(sys.path[0]).resolve() != Path(__file__).resolve().parents[1]
    ):
        del sys.path[0]

    from cohortcast.cli import app

    app(prog_name="cohortcast")
