import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("FEPOST_SHARED", Path(__file__).resolve().parents[2] / "shared"))


def _shared_folder(name):
    folder = SHARED / name
    if not folder.is_dir():
        reason = f"the test data folder '{name}' is not in {SHARED}; set FEPOST_SHARED to its parent"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session")
def corpus():
    """Files written by real solvers. They are read in place and are no part of the project."""
    return _shared_folder("corpus")


@pytest.fixture(scope="session")
def reference():
    """Expected values from papers and independent calculations."""
    return _shared_folder("reference")
