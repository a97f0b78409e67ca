"""Settings for the tests and the doctests."""

import gc
import os
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, Phase, settings

import optic
from optic.base.messages import Result

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60 if os.environ.get("THOROUGH") else 40,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


def pytest_collection_finish():
    gc.freeze()  # Otherwise every full collection looks through all the modules and tests again.


@pytest.fixture(autouse=True, scope="session")
def _own_cache(tmp_path_factory, request):
    """Give the run an empty cache, which its parallel processes share."""
    folder = tmp_path_factory.getbasetemp()
    is_parallel = hasattr(request.config, "workerinput")
    os.environ["OPTIC_CACHE"] = str((folder.parent if is_parallel else folder) / "cache")
    os.environ.pop("MAXSATSOLVERPATH", None)


@pytest.fixture(params=["cudd", "autoref"])
def backend(request, monkeypatch):
    """Runs a test on each back end of dd."""
    from optic.base.workers import pool

    monkeypatch.setenv("OPTIC_BDD", request.param)
    pool.shut_down()
    yield request.param
    pool.shut_down()


@pytest.fixture
def in_process(monkeypatch):
    """Runs jobs in the test's own process, where their thresholds can be lowered and their parts replaced."""
    from optic.base.workers import supervisor, worker

    def run(job, argument, budget):
        outcome = supervisor.Outcome()

        def send(message):
            if isinstance(message, Result):
                outcome.latest = message.value
            budget.send(message)

        try:
            outcome.failure = worker.run(job, argument, replace(budget, send=send))
        except KeyboardInterrupt as interrupt:
            outcome.failure = interrupt
        if isinstance(outcome.failure, optic.InputError):
            raise outcome.failure
        return outcome

    monkeypatch.setattr(
        supervisor, "run_together", lambda job, arguments, budget: [run(job, a, budget) for a in arguments]
    )
