"""The tester on encodings that brute force cannot grade, against what is known of them."""

import pytest
from helpers import spec
from pysat.card import CardEnc, EncType

import optic


@pytest.mark.parametrize("name", ["seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer"])
def test_cardinality_encodings(name):
    cnf = CardEnc.atmost(list(range(1, 13)), 5, encoding=getattr(EncType, name))
    grade = optic.check(cnf, optic.parse("var x[12] \n encode = count(x) <= 5"), time_limit=24)
    assert grade.equivalent and grade.hidden
    assert grade.meets("pc") == (name != "mtotalizer")
    assert grade.all_variables or "out of reach" in grade.notes[0]


def test_pc_is_decided_for_25_variables():
    clauses = optic.all_different([[5 * row + column + 1 for column in range(5)] for row in range(5)])
    assert len(clauses) == 1310 and optic.check(clauses, optic.load(spec("alldiff_5"))).meets("pc")
    weakened = optic.check(clauses[:-1], quality="pc")
    assert not weakened.meets("pc")
    assert sorted(weakened.witnesses[0].clause) == sorted(clauses[-1])
