"""The package as a whole: what earlier releases pickled, and the files that it names."""

import json
import pickle
import re
from pathlib import Path

from helpers import MUX, ROOT

import optic
from optic.base.parsed import Strategy
from optic.base.version import PACKAGE_FOLDER
from optic.formats.constraint import parsed_of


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


def test_constraints_families_and_optima_pickled_before_the_eight_packages_still_load():
    stored = pickle.loads((ROOT / "tests" / "stored" / "results-1-families.pickle").read_bytes())
    sources = {
        "spec": "var s, a, b, y \n aux t = a & b \n named = a | b \n encode = y == ite(s, a, b) & named",
        "opb": "min: +2 x1 +3 x2 ;\n+1 x1 +1 x2 +2 x3 >= 2 ;\n+1 ~x3 >= 1 ;\n",
        "domain": "var d in 1..3 order, e in 0..2 \n encode = d < e",
    }
    for name, text in sources.items():
        assert parsed_of(stored[name]) == parsed_of(optic.parse(text))
    for name, expected in (("smt2", [{"x": 3}, {"x": 7}]), ("aiger", [{"i0": 1, "i1": 1}])):
        (builder := optic.Builder()).include(stored[name])
        assert sorted(builder.solutions(), key=str) == expected
        assert parsed_of(stored[name]).strategy is Strategy.MAPPING
    assert optic.check(stored["encoding"], stored["spec"]).meets("pc")
    assert stored["grade"].witnesses and stored["grade"].strength.exact and len(stored["frontier"]) == 2
    assert stored["family"].size(32) == 137 and "while (i" in stored["family"].to_c()
    assert (stored["optimum"].value, stored["optimum"].optimal) == (7, True)
    assert all(isinstance(part, optic.Part) for part in stored["parts"])
    assert stored["recipe"] == optic.recipe(117, 4)
    assert all(isinstance(error, optic.OpticError) for error in stored["errors"])


def test_pickles_of_the_oldest_protocol_still_load():
    stored = pickle.loads((ROOT / "tests" / "stored" / "results-1-protocol-0.pickle").read_bytes())
    assert optic.synthesize(stored["constraint"]) == stored["encoding"]
    assert stored["methods"] == [optic.Builder.solve, optic.Builder.ite]


def test_the_cache_digests_the_whole_package():
    assert Path(PACKAGE_FOLDER) == Path(optic.__file__).parent


def test_every_python_file_that_the_code_or_the_manual_names_exists():
    paths = [
        path for folder in ("optic", "tests", "scripts", "docs") for path in (ROOT / folder).rglob("*.py")
    ]
    existing = [path.as_posix() for path in (*paths, ROOT / "conftest.py")]
    texts = [*(ROOT / "optic").rglob("*.py"), *(ROOT / "docs").rglob("*.md"), *ROOT.glob("*.md")]
    named = {(path.name, name) for path in texts for name in re.findall(r"`([\w/]+\.py)`", path.read_text())}
    assert len(named) > 100
    assert {pair for pair in named if not any(own.endswith(f"/{pair[1]}") for own in existing)} == set()
