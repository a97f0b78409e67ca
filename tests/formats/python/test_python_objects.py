"""Tests the objects of dd, NumPy and PySAT as inputs, and the wording of messages for a Python caller."""

import numpy
import pytest
from helpers import models
from pysat.formula import WCNF, CNFPlus, IDPool

import optic


@pytest.mark.parametrize("module", ["dd.cudd", "dd.autoref"])
def test_a_bdd_is_numbered_as_declared_whatever_its_levels(module):
    backend = pytest.importorskip(module)
    manager = backend.BDD()
    manager.declare("z", "a", "m")
    function = manager.add_expr(r"z /\ ~a /\ ~m")
    backend.reorder(manager, {"m": 0, "a": 1, "z": 2})
    assert manager.level_of_var("z") == 2
    for names in (None, {"a", "m", "z"}):
        constraint = optic.Constraint.from_bdd(function, names)
        assert constraint.variables == {"z": 1, "a": 2, "m": 3} and models(constraint) == {"100"}


def test_numpys_truth_values_are_constants():
    encoding = optic.synthesize(optic.parse("var a, b, y\nencode = y <-> a & b"))
    stamped = encoding.stamp([numpy.True_, 7, numpy.False_], IDPool())
    assert stamped == encoding.stamp([True, 7, False], IDPool()) == [[-7]]
    builder = optic.Builder()
    builder.require(numpy.True_ & ~builder.bit("a"), builder.bit("b") ^ numpy.False_)
    assert builder.solve() == {"a": 0, "b": 1}
    with pytest.raises(optic.InputError, match="is not a literal"):
        optic.check([[numpy.True_, 2]])


def test_terms_work_in_numpys_arrays():
    builder = optic.Builder()
    builder.require((numpy.array([1, 2, 3]) * builder.word("x", 3)).sum() == 30)
    assert builder.solve() == {"x": 5}


def test_messages_name_arguments_and_not_flags():
    assert "pla='onset' has no effect" in optic.parse("var a\nencode = a", pla="onset").notes[0]


def test_pysats_at_most_constraints_belong_to_the_constraint():
    formula = CNFPlus()
    formula.append([1, 2, 3])
    formula.append([[1, 2, -3], 1], is_atmost=True)
    assert models(optic.Constraint.from_clauses(formula)) == {"001", "101", "011"}
    assert models(optic.Constraint.from_clauses(formula, visible=[1, 2])) == {"00", "10", "01"}
    with pytest.raises(optic.InputError, match=r"has counts or sums.*Constraint.from_clauses"):
        optic.check(formula)


def test_pysats_soft_clauses_are_an_objective():
    formula, builder = WCNF(), optic.Builder()
    formula.append([1, 2])
    formula.append([-1], weight=4)
    formula.append([-2], weight=3)
    builder.include(optic.Constraint.from_clauses(formula))
    assert builder.minimize(builder.named("objective")).values == {"x1": 0, "x2": 1}


def test_a_contradiction_is_stamped_and_built_without_an_empty_clause():
    encoding, builder = optic.synthesize(optic.parse("var a, b \n encode = a & b")), optic.Builder()
    assert encoding.stamp([False, 7]) == [[7], [7], [-7]]
    builder.require(builder.word("x", 2) > 3)
    assert builder.clauses == [[3], [-3]] and builder.solve() is None
