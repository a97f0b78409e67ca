"""A back end for the modelling library CPMpy (Guns, 2019). It needs the extra `cpmpy`.

`CPM_optic` is a solver in CPMpy's sense, and after `register()` CPMpy knows it as `"optic"`.

| step | file |
|---|---|
| CPMpy's interface of a solver, on a `Builder` | `_solver.py` |
| CPMpy's expressions become terms, without flattening | `_translation.py` |
| the term of each operator, function and global constraint | `_operators.py` |
"""

try:
    import cpmpy as _cpmpy
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "optic.cpmpy needs CPMpy: pip install 'optic-sat[cpmpy]'", name="cpmpy"
    ) from error

from optic.cpmpy._solver import CPM_optic

__all__ = ["CPM_optic", "register"]


def register() -> None:
    """Add optic to CPMpy's list of solvers, so that `model.solve(solver="optic")` works.

    CPMpy's default solver stays as it is. A second call changes nothing.
    """
    lookup = _cpmpy.SolverLookup
    others = lookup.base_solvers
    if "optic" not in dict(others()):
        lookup.base_solvers = classmethod(lambda _: [*others(), ("optic", CPM_optic)])
