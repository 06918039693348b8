"""The files in ../shared, which may not be passed on with the project."""

import os

import pytest

from harness.scenarios import ROOT

SHARED = ROOT.parent / "shared"


def needs(folder):
    """A mark that skips without the folder, except where nothing may be lacking."""
    is_optional = not os.environ.get("REQUIRE_TEST_SERVERS")
    reason = f"../shared/{folder.relative_to(SHARED)} is not here"
    return pytest.mark.skipif(is_optional and not folder.is_dir(), reason=reason)
