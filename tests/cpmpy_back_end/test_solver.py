"""`CPM_optic` follows CPMpy's conventions for a solver."""

import subprocess
import sys

import cpmpy as cp
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools.explain import mus
from pysat.solvers import Solver

import optic
from optic.cpmpy import CPM_optic, register


def status(solver):
    return solver.status().exitstatus


def pigeons(count):
    """Return constraints that no short proof refutes."""
    holes = cp.boolvar(shape=(count, count - 1))
    apart = [~a | ~b for hole in holes.T for i, a in enumerate(hole) for b in hole[:i]]
    return [*map(cp.any, holes), *apart]


def test_registering_adds_one_solver_and_keeps_the_default():
    register()
    register()
    names = [name for name, _ in cp.SolverLookup.base_solvers()]
    assert names.count("optic") == 1 and names[0] == "ortools"
    x = cp.intvar(0, 9)
    assert cp.Model(x * x == 49).solve(solver="optic") and x.value() == 7
    assert set(map(str, mus([x > 5, x != 2, x < 3], solver="optic"))) == {f"{x} > 5", f"{x} < 3"}


def test_constraints_and_objectives_are_incremental():
    x, flag = cp.intvar(-5, 5), cp.boolvar()
    solver = CPM_optic(cp.Model(flag == (x > 0)))
    assert status(solver) is ExitStatus.NOT_RUN
    assert solver.solve() and status(solver) is ExitStatus.FEASIBLE and flag.value() is (x.value() > 0)
    solver.maximize(x)
    solver += x < 4
    assert solver.solve() and (status(solver), solver.objective_value()) == (ExitStatus.OPTIMAL, 3)
    solver.minimize(x)
    assert solver.solve(assumptions=[flag]) and x.value() == 1
    solver += x > 4
    assert not solver.solve() and status(solver) is ExitStatus.UNSATISFIABLE
    assert (x.value(), flag.value(), solver.objective_value(), solver.get_core()) == (None, None, None, [])


@pytest.mark.slow
def test_the_time_limit_gives_the_best_so_far_or_no_answer():
    solver = CPM_optic(cp.Model(pigeons(14)))
    assert not solver.solve(time_limit=0.3) and status(solver) is ExitStatus.UNKNOWN
    assert solver.solveAll(time_limit=0.3) == 0 and status(solver) is ExitStatus.UNKNOWN
    escape = cp.boolvar()
    solver = CPM_optic(cp.Model([escape | own for own in pigeons(14)], minimize=escape))
    assert solver.solve(time_limit=3) and (status(solver), escape.value()) == (ExitStatus.FEASIBLE, True)
    with pytest.raises(ValueError, match="must be positive"):
        solver.solve(time_limit=0)


def test_a_core_is_minimal_and_needs_a_refutation():
    a, b, c = cp.boolvar(shape=3)
    solver = CPM_optic(cp.Model(a.implies(b)))
    assert not solver.solve(assumptions=iter([c, a, ~b]))
    assert list(map(str, solver.get_core())) == [str(a), str(~b)]
    assert solver.solve(assumptions=[c, a])
    with pytest.raises(NotSupportedError, match="found no solution"):
        solver.get_core()


def test_hints_replace_each_other():
    x, flag = cp.intvar(0, 500, shape=2), cp.boolvar()
    solver = CPM_optic(cp.Model(x[0] < x[1], flag | (x[0] > 0)))
    for values in ([17, 300, False], [400, 401, True]):
        solver.solution_hint([x, ~flag], values)
        assert solver.solve() and [*x.value(), not flag.value()] == values
    solver.solution_hint(x, [9999, 0])
    assert solver.solve()


def test_solve_all_can_stop_early_and_be_repeated():
    x = cp.intvar(0, 3, shape=2)
    solver = CPM_optic(cp.Model(x[0] != x[1]))
    assert solver.solveAll(solution_limit=5) == 5 and status(solver) is ExitStatus.FEASIBLE
    assert solver.solveAll() == 12 and status(solver) is ExitStatus.OPTIMAL
    assert CPM_optic(cp.Model()).solveAll() == 1 and CPM_optic(cp.Model(False)).solveAll() == 0


def test_another_solver_can_take_the_clauses():
    x, unread = cp.intvar(1, 4, shape=4), cp.intvar(5, 6)
    solver, found = CPM_optic(cp.Model(cp.AllDifferent(x), unread > 0), loose=False), set()
    with Solver(bootstrap_with=solver.clauses) as other:
        for model in other.enum_models():
            solver.decode(model)
            found.add((*x.value(), unread.value()))
    assert len(found) == 24 and f"p cnf 16 {len(solver.clauses)}" in solver.to_dimacs()


def test_the_native_model_is_a_builder_that_direct_constraints_call():
    x = cp.intvar(0, 2, shape=3, name="x")
    solver = CPM_optic(cp.Model(cp.DirectConstraint("circuit", (x,))))
    solver.native_model.require(solver.solver_var(x[0]) == 2)
    assert (
        isinstance(solver.native_model, optic.Builder) and solver.solve() and x.value().tolist() == [2, 0, 1]
    )


class Even(GlobalConstraint):
    def __init__(self, number):
        super().__init__("even", (number,))

    def decompose(self):
        half, odd = cp.intvar(0, 50), cp.boolvar()
        return [~odd], [self.args[0] == 2 * half + odd]


def test_a_users_own_constraint_is_decomposed_also_on_a_partial_function():
    x = cp.intvar(0, 6)
    solver, found = CPM_optic(cp.Model(~Even(12 // x))), []
    solver.solveAll(display=lambda: found.append(x.value()))
    assert sorted(found) == [0, 4]


def test_a_refused_constraint_is_named_and_adds_nothing():
    x, y = cp.intvar(0, 3), cp.intvar(0, 3)
    solver = CPM_optic(cp.Model(x > 1))
    before = solver.to_dimacs()
    with pytest.raises(NotSupportedError, match="'mystery'"):
        solver += [x > 2, y == x, GlobalConstraint("mystery", (x, y))]
    with pytest.raises(NotSupportedError, match="FloatSum"):
        solver.minimize(cp.FloatSum([0.5], [y]))
    assert solver.to_dimacs() == before and not solver.has_objective() and solver.solveAll() == 2
    solver += y == x
    assert solver.solveAll() == 2


def test_a_name_may_be_that_of_another_variables_bit():
    bits, wide = cp.boolvar(shape=2, name="w"), cp.intvar(0, 10**6, name="w")
    for constraints in ([bits[0], wide == 6, ~bits[1]], [wide == 6, bits[0], ~bits[1]]):
        assert CPM_optic(cp.Model(constraints)).solve()
        assert (wide.value(), *bits.value()) == (6, True, False)


def test_a_deep_expression_needs_no_deep_stack():
    x = total = cp.intvar(0, 1)
    for _ in range(300):
        total = cp.Maximum([total, 0])
    assert CPM_optic(cp.Model(total == 1)).solve() and x.value() == 1


def test_a_missing_cpmpy_names_the_extra():
    code = "import sys; sys.modules['cpmpy'] = None; import optic.cpmpy"
    assert (
        "optic-sat[cpmpy]"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )
