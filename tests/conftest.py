import os
import shutil
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

import derive

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def built_in():
    """`built_in("column")` builds that derivation once. Tests share it, so they add no steps to it."""
    return cache(derive.load)


@pytest.fixture(scope="session")
def toolchain():
    """`toolchain("gfortran")` is the program's path. A missing one skips the test, except in CI."""

    def find(program):
        path = shutil.which(program)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
        return path

    return find
