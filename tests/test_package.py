"""The package as a whole: what earlier releases pickled, and its names."""

import ast
import json
import pickle
from collections import Counter

import pytest
from helpers import MUX, ROOT

import optic


def test_results_pickled_by_the_first_release_still_load():
    stored = pickle.loads((ROOT / "tests" / "stored" / "results-1.pickle").read_bytes())
    assert optic.check(stored["encoding"], stored["constraint"]).meets("min")
    assert optic.synthesize(stored["constraint"], "min").size == stored["encoding"].size
    assert optic.Encoding.from_json(stored["encoding"].to_json()) == stored["encoding"]
    assert stored["grade"].witnesses[0].clause == optic.check(MUX).witnesses[0].clause
    assert stored["grade"].meets(stored["quality"]) and stored["hidden grade"].all_variables
    assert [point.size for point in stored["frontier"]] == [4, 6]
    assert stored["progress"] == optic.Progress("finding rows", 6, 6)
    assert stored["recipe"] == optic.recipe(117, 4)
    assert list(map(type, stored["errors"])) == [optic.InputError, optic.LimitError, optic.OpticError]
    for name in ("encoding", "grade", "hidden grade", "frontier"):
        assert str(stored[name]) and json.loads(stored[name].to_json()) and stored[name]._repr_html_()


def test_a_pickled_count_with_adders_is_as_good_as_a_new_one():
    stored = pickle.loads((ROOT / "tests" / "stored" / "results-1-sums.pickle").read_bytes())
    new = optic.parse("var x[120] \n encode = count(x) >= 118")
    for constraint in (stored["count"], pickle.loads(pickle.dumps(new))):
        assert constraint._circuit.gates == new._circuit.gates and constraint.variables == new.variables
    assert [str(part) for part in stored["parts"]] == ["count of 12 bits: 62 clauses from slices, pc"]
    assert stored["recipe"] == optic.recipe(117, 4) and optic.synthesize(stored["circuit"]).size == 3


@pytest.mark.slow
def test_no_two_types_have_one_name():
    nodes = [node for path in (ROOT / "optic").rglob("*.py") for node in ast.parse(path.read_text()).body]
    names = [node.name for node in nodes if isinstance(node, ast.ClassDef)]
    names += [
        n.target.id
        for n in nodes
        if isinstance(n, ast.AnnAssign) and ast.unparse(n.annotation) == "TypeAlias"
    ]
    assert len(names) > 200
    assert [name for name, uses in Counter(name.lstrip("_") for name in names).items() if uses > 1] == []
