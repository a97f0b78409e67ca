"""Lowered thresholds, under which a small constraint takes the paths that are meant for large ones."""

import contextlib
from unittest import mock

from hypothesis import strategies as st

PATHS = {
    "default thresholds": {},
    "listed non-models": {"synthesis.minimization.explicit_hitting_set._LEAST_VARIABLES": 0},
    "a first matrix of some primes": {
        "synthesis.minimization.explicit_hitting_set._LEAST_VARIABLES": 0,
        "synthesis.minimization.explicit_hitting_set._FIRST_ENTRIES": 110,
        "synthesis.minimization.explicit_hitting_set._MODEST_ENTRIES": 0,
    },
    "sampling first": {
        "synthesis.minimization.explicit_hitting_set.MOST_VARIABLES": 0,
        "synthesis.decomposition.quality_min._LARGE_VARIABLES": 1,
        "synthesis.decomposition.quality_min._LARGE_CLAUSES": 2,
        "synthesis.decomposition.quality_min._MANY_PRIMES": 0,
        "synthesis.decomposition.quality_min._FIRST_PATIENCE": 2,
        "synthesis.minimization.sampling.rounds._LEAST_WORK": 0,
        "synthesis.minimization.sampling.rounds._LEAST_SAMPLE": 1,
    },
    "all primes as a first result": {"synthesis.minimization.method_choice._MANY_PRIMES": 0},
    "valuation sets as BDDs": {
        "logic.valuations.choice._ALWAYS_TABLES": 0,
        "logic.valuations.choice._LARGEST_TABLES": -1,
        "logic.valuations.bdds._GROUP": 2,
    },
    "few hard clauses a round": {
        "synthesis.minimization.counterexamples._SAMPLE": 1,
        "synthesis.minimization.counterexamples._SHARE_WORTH_CACHING": 0,
        "synthesis.minimization.pacing._STEPS_PER_EXTRA_SEARCH": 1,
        "logic.probes._BATCHES": (1, 4),
    },
    "kernels": {"synthesis.minimization.hard_clauses._PLAIN_PRIMES": 0, "logic.probes._PLAIN_CLAUSES": -1},
    "kernels in short runs": {
        "synthesis.minimization.hard_clauses._PLAIN_HARD_CLAUSES": 2,
        "logic.probes._PLAIN_WORK": 20,
        "logic.compiled.firing._SHARED_PRIMES": 0,
        "logic.compiled.firing._ROOM": 1,
        "logic.compiled.essential._RUN": 3,
        "logic.compiled.probes._RUN": 7,
    },
    "symmetric images at once": {
        "synthesis.minimization.pacing._ROUNDS_BEFORE_SYMMETRIES": 0,
        "synthesis.minimization.counterexamples._SAMPLE": 2,
    },
    "the portfolio": {"synthesis.cover.solver._SMALL": 0},
    "integer solvers first": {
        "synthesis.cover.solver._SMALL": 0,
        "synthesis.cover.solver.REDUCIBLE": 0,
        "synthesis.cover.schedule._HEAD_START": 0,
        "synthesis.cover.schedule._FIRST_PROGRAM_WORK": 0,
        "synthesis.cover.schedule._RC2_PATIENCE": 0,
        "synthesis.cover.schedule._LOW_SHARE": 1e-6,
        "synthesis.cover.branching._COLUMNS_PER_ORBIT": 1.1,
    },
    "a packing beside the provers": {
        "synthesis.cover.solver._SMALL": 0,
        "synthesis.cover.portfolio._QUICK_PROGRAM_LINES": 0,
    },
    "no SCIP": {"synthesis.cover.scip.is_installed": lambda: False},
    "a first attempt that fails": {"synthesis.cover.solver._FIRST_ATTEMPT_WORK": 0},
    "sifting": {"logic.building._FIRST_SIFT": 2, "logic.components._MOST_VARIABLES_TO_SPLIT": 0},
}
"""The settings of each path, by its label.
On each of these paths, a search still ends with the proved optimum."""

UNPROVING_PATHS = {
    "too large to prove": {
        "synthesis.cover.solver._SMALL": 0,
        "synthesis.cover.solver.REDUCIBLE": 0,
        "synthesis.cover.portfolio._PROVABLE_ROWS": 0,
    },
    "too many primes": {
        "base.limits.PRIMES": 6,
        "synthesis.decomposition.quality_min._FEW_VARIABLES": 0,
        "synthesis.decomposition.quality_min._LAST_PATIENCE": 3,
        "synthesis.minimization.sampling.rounds._LEAST_WORK": 0,
    },
}
"""Paths on which a search gives a valid encoding and lower bound, but may not prove the optimum."""

paths = st.lists(st.sampled_from(list(PATHS)), min_size=1, max_size=3)


@contextlib.contextmanager
def lowered(*names, **more):
    """Patch the constants of the paths `names`, and any `more`, as in `**{"base.limits.PRIMES": 6}`."""
    settings = {key: value for name in names for key, value in (PATHS | UNPROVING_PATHS)[name].items()} | more
    with contextlib.ExitStack() as stack:
        for key, value in settings.items():
            stack.enter_context(mock.patch(f"optic.{key}", value))
        yield
