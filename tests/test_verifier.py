"""Certificates: true ones are confirmed, and no false one is, against brute force and field by field."""

import ast
import copy
import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import brute
import pytest
from helpers import (
    ROOT,
    cnfs,
    constraint_of,
    examples,
    functions,
    narrow_functions,
    qualities,
    run,
    spec,
    stop_at,
    wcnf_optimum,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from thresholds import lowered, paths

import optic
from optic import verifier
from optic.base.budget import Budget
from optic.synthesis.certificates.lemmas import lemmas

any_qualities = qualities | st.tuples(st.integers(1, 9), st.integers(0, 9))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("certificates") / "proof.json"


def status_of(data, path):
    path.write_text(json.dumps(data))
    return verifier.report(str(path))


def certified(path, constraint, quality, **options):
    """Synthesize and return a certificate, asserting that it matches the result and is confirmed in full."""
    encoding = optic.synthesize(constraint, quality, certificate=path, **options)
    data = json.loads(path.read_text())
    assert (data["clauses"], data["lower_bound"]) == (encoding.clauses, encoding.lower_bound)
    assert verifier.report(str(path)) == 0
    return data


def text_of(valuation, n):
    return "".join("1" if v in valuation else "0" if -v in valuation else "-" for v in range(1, n + 1))


@given(cnfs(4), any_qualities)
def test_the_sets_of_valuations_are_those_of_the_definitions(clauses, quality):
    space, models = verifier.Space(4), brute.models_of(clauses, 4)
    falsifying = [text_of([-x for x in c], 4) for c in clauses if not any(-x in c for x in c)]
    table, every = space.of(text_of(model, 4) for model in models), brute.partial_valuations(4)
    levels = [None if level == math.inf else level for level in quality]
    demanded = {text_of(v, 4) for v in every if brute.demands(models, 4, v, *quality)}
    firing = {text_of(v, 4) for v in every if any(brute.fires(clause, v) for clause in clauses)}
    false = [v for v in every if brute.implied(models, v) is None]
    assert set(space.listed(space.demanded(table, *levels))) == demanded
    assert set(space.listed(space.firing(falsifying))) == firing
    assert set(space.primes(table)) == {text_of(v, 4) for v in false if not any(w < v for w in false)}


@given(functions(most=5) | narrow_functions(), any_qualities, paths)
@pytest.mark.slow
def test_every_search_method_gives_a_certificate_of_optimality(in_process, path, function, quality, names):
    n, models = function
    with lowered(*names):
        data = certified(path, constraint_of(models, n), quality, jobs=1)
    assert data["lower_bound"] == len(data["clauses"])


@settings(max_examples=examples(200))
@given(functions(2, 5), any_qualities, st.randoms(use_true_random=True))
def test_dontcares_and_kept_clauses_are_certified(in_process, path, function, quality, rng):
    n, models = function
    others = sorted(set(brute.full_valuations(n)) - models, key=sorted)
    dontcares = rng.sample(others, rng.choice([0, len(others) // 3]))
    kept = [[-x for x in other] for other in rng.sample(others, rng.choice([0, len(others) // 3]))]
    data = certified(path, constraint_of(models, n, dontcares), quality, keep=kept or None, jobs=1)
    assert data["kept"] == len(kept)


@given(functions(2, 4), st.randoms(use_true_random=True))
def test_dontcares_added_to_a_certificate_never_confirm_too_high_a_bound(in_process, path, function, rng):
    """A clause may exclude don't-cares, so there are more primes with them than without."""
    n, models = function
    data = certified(path, constraint_of(models, n), "min", jobs=1)
    dontcares = rng.sample(brute.full_valuations(n), 2)
    if status_of({**data, "dontcares": [text_of(v, n) for v in dontcares]}, path) == 0:
        completions = (
            models - {*dontcares} | set(chosen) for chosen in ([], dontcares[:1], dontcares[1:], dontcares)
        )
        assert data["lower_bound"] <= min(brute.smallest_size(each, n, math.inf, 1) for each in completions)


@pytest.mark.parametrize(
    "text",
    ["var a \n encode = a & !a", "var a, b \n encode = true", "encode = false", "var a, b, c \n encode = a"],
)
@pytest.mark.parametrize("options", [{}, {"greedy": True}, {"solver": "rc2"}])
def test_trivial_constraints_are_certified(path, text, options):
    assert certified(path, optic.parse(text), "2,inf", **options)["lower_bound"] <= 1


@st.composite
def changes(draw, data):
    """A strategy for copies of the certificate `data` with one to three values changed or dropped."""
    data = copy.deepcopy(data)
    for _ in range(draw(st.integers(1, 3))):
        holder, key = (
            data,
            draw(st.sampled_from(sorted(data.keys() - {"format_version", "variables", "dontcares", "kept"}))),
        )
        while isinstance(inner := holder[key], list | dict) and inner and draw(st.integers(0, 5)):
            holder, key = (
                inner,
                draw(st.sampled_from(list(inner) if isinstance(inner, dict) else range(len(inner)))),
            )
        if isinstance(holder[key], int):
            holder[key] = draw(
                st.sampled_from([holder[key] + 1, holder[key] - 1, -holder[key], 2 * holder[key]])
            )
        elif isinstance(holder[key], str):
            holder[key] = "".join(
                draw(st.sampled_from([character, character, *"01-"])) for character in holder[key]
            )
        elif isinstance(holder, list):
            del holder[key]
    return data


@settings(max_examples=examples(150))
@given(functions(3, 4), qualities, st.data())
@pytest.mark.slow
def test_a_mutated_certificate_is_confirmed_only_if_it_is_true(in_process, path, function, quality, data):
    """A certificate padded with a tautology and a higher bound is false, unless a change makes it true."""
    n, models = function
    true = certified(path, constraint_of(models, n), quality, jobs=1)
    padded = {**true, "clauses": [*true["clauses"], [1, -1]], "lower_bound": true["lower_bound"] + 1}
    assert status_of(padded, path) == 1
    for changed in (data.draw(changes(original)) for original in (true, padded, padded)):
        if status_of(changed, path) == 0:
            demand = optic.Quality.of(tuple(changed["quality"].values()))
            assert optic.Quality(*brute.grade(changed["clauses"], n)).meets(demand)
            changed_models = brute.models_of(changed["clauses"], n)
            assert changed["lower_bound"] <= brute.smallest_size(changed_models, n, demand.qp, demand.qc)


@st.composite
def covers(draw):
    rng = draw(st.randoms(use_true_random=True))
    components = [range(start, start + rng.randint(4, 9)) for start in (0, 9)]
    return sorted(
        {tuple(sorted(rng.sample(columns, rng.randint(2, 3)))) for columns in components for _ in range(20)}
    )


@given(covers(), st.sampled_from([0, 5000]))
def test_lemmas_reach_the_optimum_and_no_further(rows, short_proof):
    optimum, facts = brute.smallest_cover(rows), [verifier.Fact(frozenset(row), 1) for row in rows]
    with lowered(**{"synthesis.certificates.lemmas._SHORT_PROOF": short_proof}):
        assert lemmas(rows, optimum + 1, Budget()) is None
        found = lemmas(rows, optimum, Budget())
    for fact, nodes in found:
        verifier.confirm_lemma(fact, nodes, facts, "it")
        with pytest.raises(verifier.Refuted):
            verifier.confirm_lemma(fact._replace(least=brute.smallest_cover(rows) + 1), nodes, facts, "it")
        facts.append(fact)
    assert facts[-1].least == optimum


@pytest.fixture(scope="module")
def stored():
    """A stored certificate of format version 1, whose proof has case splits."""
    return json.loads((ROOT / "tests" / "stored" / "certificate-1.json").read_text())


def largest_lemma(data):
    """Return the lemma with the largest proof."""
    return max(data["lemmas"], key=lambda lemma: len(lemma["nodes"]))


FALSIFIED = {
    "a clause less": (
        lambda d: d["clauses"].__setitem__(0, d["clauses"][1]),
        "lack the quality|no candidate clause|demands no",
    ),
    "a literal negated": (
        lambda d: d["clauses"][0].append(-d["clauses"][0].pop()),
        "lack the quality|no candidate clause|demands no",
    ),
    "a bound above the size": (lambda d: d.update(lower_bound=21), "the CNF itself has 20"),
    "a padded CNF": (
        lambda d: d.update(lower_bound=21, clauses=[*d["clauses"], d["clauses"][0]]),
        "of 20, not of 21",
    ),
    "a stronger quality": (lambda d: d["quality"].update(qp=1), "lack the quality"),
    "a weaker quality": (lambda d: d["quality"].update(qp="inf", qc=1), "demands no clause"),
    "kept clauses": (lambda d: d.update(kept=3), "none but a kept one"),
    "don't-cares": (lambda d: d.update(dontcares=["-" * len(d["variables"])]), "demands no clause"),
    "a valuation that owes nothing": (
        lambda d: d["valuations"].append("-" * len(d["variables"])),
        "demands no clause",
    ),
    "no valuations": (lambda d: d.update(valuations=[], lemmas=None), "0 valuations cannot"),
    "a column less": (lambda d: d["columns"].pop(), "no candidate clause dominates"),
    "a column that fires everywhere": (lambda d: d["columns"].__setitem__(0, []), "node"),
    "no lemma": (lambda d: d.update(lemmas=[]), "of 0, not of 20"),
    "a lemma that claims more": (
        lambda d: largest_lemma(d).update(least=largest_lemma(d)["least"] + 1),
        "neither refutes",
    ),
    "a lemma on fewer columns": (lambda d: largest_lemma(d)["columns"].pop(), "has other columns"),
    "a lemma that rests on itself": (
        lambda d: d["lemmas"][-1].update(
            nodes=[{"prices": [[len(d["valuations"]) + len(d["lemmas"]) - 1, verifier.UNIT]]}]
        ),
        "unknown",
    ),
    "a case left out": (lambda d: largest_lemma(d)["nodes"].pop(), "leaves a case open"),
    "a node too many": (lambda d: largest_lemma(d)["nodes"].append({"prices": []}), "more nodes than cases"),
    "no prices": (lambda d: largest_lemma(d)["nodes"][-1].update(prices=[]), "neither refutes"),
    "prices doubled": (
        lambda d: [pair.append(20 * pair.pop()) for pair in largest_lemma(d)["nodes"][-1]["prices"]],
        "neither refutes",
    ),
    "no split": (lambda d: largest_lemma(d)["nodes"][0].pop("split"), "neither refutes"),
    "a split on no column": (lambda d: largest_lemma(d)["nodes"][0].update(split=10**6), "neither refutes"),
}


@pytest.mark.parametrize("name", FALSIFIED)
def test_a_certificate_falsified_in_any_field_is_refuted(stored, path, name):
    (change, reason), data = FALSIFIED[name], copy.deepcopy(stored)
    change(data)
    with pytest.raises(verifier.Refuted, match=reason):
        verifier.verify(verifier.read(data))
    assert status_of(data, path) == 1


@pytest.mark.parametrize("value", [None, 1.5, True, -1, "x", [["x"]], [1.0], {"x": None}, 10**30])
def test_a_field_of_the_wrong_kind_is_named(stored, path, capsys, value):
    for name in stored.keys() - ({"lemmas"} if value is None else set()):
        assert status_of({**stored, name: value}, path) == 2
        assert "the field '" in capsys.readouterr().err
        assert status_of({key: kept for key, kept in stored.items() if key != name}, path) == 2
        assert f"the field '{name}' is missing" in capsys.readouterr().err


def test_a_damaged_certificate_gets_a_one_line_error(stored, path, capsys):
    text = json.dumps(stored)
    result = optic.synthesize(optic.load(spec("full_adder"))).to_json()
    for content, cause in [
        (text[:-40], "line 1 column"),
        ("", "line 1 column 1"),
        ("[" * 100_000, "recursion|Expecting"),
        (text[:-1] + ', "lower_bound": 3}', '"lower_bound" is there 2 times'),
        (json.dumps({**stored, "format_version": 2}), "version 2"),
        (json.dumps({**stored, "variables": {str(v): v for v in range(1, 18)}}), "17 variables"),
        (json.dumps({**stored, "variables": {**stored["variables"], "z": 99}}), "'valuations' cannot hold"),
        (json.dumps({**stored, "variables": {"x": 1}}), "'clauses' cannot hold"),
        (json.dumps({**stored, "optimal": True}), '"optimal", which nothing'),
        (result, "this is a result"),
    ]:
        path.write_text(content)
        assert verifier.report(str(path)) == 2
        (line,) = capsys.readouterr().err.splitlines()
        assert any(part in line for part in cause.split("|"))


def test_without_lemmas_the_hitting_set_problem_is_written_for_a_maxsat_solver(stored, path, capsys):
    assert status_of({**stored, "lemmas": None}, path) == 3
    assert "Not confirmed: no CNF" in (said := capsys.readouterr().out) and "smallest" not in said
    assert wcnf_optimum(f"{path}.wcnf") == 20


def test_a_weaker_bound_is_not_called_smallest(stored, path, capsys):
    assert status_of({**stored, "lower_bound": 19}, path) == 0
    assert "fewer than 19 clauses" in (said := capsys.readouterr().out) and "smallest" not in said


@pytest.mark.parametrize(
    ("change", "status", "confirmed", "optimal"),
    [
        ({}, 0, True, True),
        ({"lower_bound": 19}, 0, True, False),
        ({"lemmas": None}, 3, False, False),
        ({"lemmas": []}, 1, False, False),
    ],
)
def test_json_tells_smallest_from_a_bound_that_holds(
    stored, path, capsys, change, status, confirmed, optimal
):
    path.write_text(json.dumps(stored | change))
    assert verifier.report(str(path), as_json=True) == status
    verdict = json.loads(capsys.readouterr().out)
    assert (verdict["confirmed"], verdict["optimal"], verdict["matches_spec"]) == (confirmed, optimal, None)


def test_a_name_cannot_add_a_line_to_the_report(stored, path, capsys):
    names = {f"{name}\nConfirmed: all": number for name, number in stored["variables"].items()}
    assert status_of({**stored, "variables": names}, path) == 0
    assert "\nConfirmed: all" not in capsys.readouterr().out


def test_the_verifier_runs_alone_and_has_only_integers(tmp_path):
    shutil.copy(verifier.__file__, tmp_path)
    command = [sys.executable, "-I", "-S", "verifier.py", ROOT / "tests" / "stored" / "certificate-1.json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "So this one is smallest." in done.stdout
    nodes = list(ast.walk(ast.parse(Path(verifier.__file__).read_text())))
    assert not any(
        isinstance(node, ast.Div) or isinstance(getattr(node, "value", 0), float) for node in nodes
    )


@pytest.mark.parametrize("name", ["c.json", "c.json.gz"])
@pytest.mark.slow
def test_the_commands_certify_sixteen_variables(tmp_path, name):
    assert run("synth", spec("alldiff_4"), "--certificate", tmp_path / name).returncode == 0
    done = run("verify", tmp_path / name)
    assert done.returncode == 0 and "fewer than 200 clauses. So this one is smallest." in done.stdout


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("var x[17] \n encode = count(x) == 8", {}, "up to 16 variables, and the constraint has 17"),
        ("var a, b \n encode = a | b", {"aux": 1}, "auxiliary variables that aux adds"),
        (
            "var a, b \n encode = a | b",
            {"keep": [[1, 3], [2, -3]]},
            "auxiliary variables of the kept clauses",
        ),
    ],
)
def test_what_cannot_be_certified_is_refused_before_the_search(tmp_path, text, options, cause):
    with pytest.raises(optic.InputError, match=cause):
        optic.synthesize(optic.parse(text), certificate=tmp_path / "c.json", progress=pytest.fail, **options)
    assert not list(tmp_path.iterdir())


def test_a_certificate_neither_replaces_the_kept_file_nor_fails_unnoticed(tmp_path):
    (kept := tmp_path / "kept.cnf").write_text("-1 -2 4 0\n")
    done = run("synth", spec("mux"), "--keep", kept, "--certificate", kept)
    assert done.returncode == 2 and kept.read_text() == "-1 -2 4 0\n"
    done = run("synth", spec("mux"), "--certificate", "/dev/full")
    assert done.returncode == 2 and "p cnf 4 6" in done.stdout and "cannot write" in done.stderr


@pytest.mark.slow
def test_an_interrupted_search_still_gets_a_true_certificate(path):
    encoding = optic.synthesize(optic.load(spec("mult_3_5")), "urc", certificate=path, progress=stop_at(62))
    assert encoding.interrupted and verifier.report(str(path)) in (0, 3)
    assert json.loads(path.read_text())["clauses"] == encoding.clauses


def test_a_proof_that_is_too_long_is_left_to_a_solver(in_process, path):
    with lowered(
        **{"synthesis.certificates.lemmas._SHORT_PROOF": 0, "synthesis.certificates.lemmas._LONGEST_PROOF": 0}
    ):
        encoding = optic.synthesize(optic.load(spec("alldiff_3")), "urc", certificate=path)
    assert encoding.optimal and "MaxSAT solver" in encoding.notes[-1]
    assert verifier.report(str(path)) == 3
