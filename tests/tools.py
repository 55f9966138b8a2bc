"""System programs that some tests need. Without one a test skips, unless CI requires them all."""

import os
import shutil

import pytest


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        (pytest.fail if os.environ.get("SMOOTHRANK_CI") else pytest.skip)(
            f"{names[0]} is not installed"
        )
    return found
