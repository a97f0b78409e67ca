"""Objects of dd and NumPy, and the words that errors use in Python."""

import numpy
import pytest
from helpers import models
from pysat.formula import IDPool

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
