"""Settings for the tests and the doctests."""

import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _own_cache(tmp_path_factory):
    os.environ["OPTIC_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ.pop("MAXSATSOLVERPATH", None)


@pytest.fixture(params=["cudd", "autoref"])
def backend(request, monkeypatch):
    """Runs a test on each back end of dd."""
    from optic.runtime import pool

    monkeypatch.setenv("OPTIC_BDD", request.param)
    pool.shut_down()
    yield request.param
    pool.shut_down()
