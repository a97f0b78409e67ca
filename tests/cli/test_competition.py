"""`optic solve --competition` by the competitions' rules, and the files that their tools write."""

import json

import brute
import pytest
from helpers import cnfs, run
from hypothesis import given, settings
from hypothesis import strategies as st

from optic.cli import main

pytestmark = pytest.mark.slow


def line_of(clause):
    return " ".join(map(str, [*clause, 0]))


def answer(path, text, capfd):
    """Solve `text`, and return the exit status, the `o` values and the words of the `v` lines."""
    path.write_text(text)
    status = main(["solve", str(path), "--competition", "--tseitin"])
    lines = [line.split() for line in capfd.readouterr().out.splitlines()]
    costs = [int(line[1]) for line in lines if line[0] == "o"]
    return status, costs, [word for line in lines if line[0] == "v" for word in line[1:]]


@settings(max_examples=25)
@given(clauses=cnfs(5, 8), shown=st.sets(st.integers(1, 5), min_size=1, max_size=3))
def test_a_projected_cnf_gets_a_whole_model(clauses, shown, tmp_path, capfd):
    text = "\n".join([f"p cnf 5 {len(clauses)}", f"c p show {line_of(shown)}", *map(line_of, clauses)])
    status, _, words = answer(tmp_path / "a.cnf", text, capfd)
    models = brute.models_of(clauses, 5)
    assert status == (10 if models else 20)
    assert not models or (frozenset(map(int, words[:-1])) in models and words[-1] == "0")


@settings(max_examples=25)
@given(hard=cnfs(4, 3), soft=cnfs(4, 4), weights=st.lists(st.integers(-4, 6), min_size=4, max_size=4))
def test_a_projected_wcnf_with_any_weights_gets_a_whole_optimum(hard, soft, weights, tmp_path, capfd):
    weighted = list(zip(weights, soft, strict=False))
    lines = [
        f"{weight} {line_of(clause)}"
        for weight, clause in [*weighted, *((99, literals) for literals in hard)]
    ]
    text = "\n".join([f"p wcnf 4 {len(lines)} 99", "c ind 1 0", *lines])
    status, costs, words = answer(tmp_path / "a.wcnf", text, capfd)
    cost_of = {
        model: sum(weight for weight, clause in weighted if model.isdisjoint(clause))
        for model in brute.models_of(hard, 4)
    }
    assert status == (30 if cost_of else 20)
    if cost_of:
        model = frozenset(v if bit == "1" else -v for v, bit in enumerate(words[0], start=1))
        assert costs[-1] == cost_of[model] == min(cost_of.values())


def test_a_long_model_is_cut_into_lines():
    units = [v if v % 3 else -v for v in range(1, 2001)]
    done = run("solve", "-", "--competition", input="p cnf 2000 2000\n" + " 0\n".join(map(str, units)) + " 0")
    _, *lines = done.stdout.splitlines(keepends=True)
    assert all(len(line) <= 4096 and line.startswith("v ") for line in lines)
    assert [int(word) for line in lines for word in line.split()[1:]] == [*units, 0]


def test_several_models_get_a_warning():
    done = run("solve", "-", "--competition", "--all", input="p cnf 2 1\n1 2 0\n")
    assert "optic: warning: the competitions expect one model" in done.stderr
    assert done.stdout.count("\nv ") == 3


@pytest.mark.parametrize(
    ("format", "text", "objective"),
    [
        ("wcnf", "3 1 0\n4 -1 0\n", 3),
        ("wcnf", "c no clause at all\n", 0),
        ("opb", "min: +2 x1 -3 x2 ;\n", -3),
        ("wbo", "soft: ;\n[2] +1 x1 >= 1 ;\n[5] +1 ~x1 >= 1 ;\n", 2),
    ],
)
def test_a_file_without_hard_constraints_is_solved_without_a_warning(format, text, objective):
    done = run("solve", "-", "--from", format, "--json", input=text)
    found = json.loads(done.stdout)
    assert (found["objective"], found["optimal"], found["notes"], done.stderr) == (objective, True, [], "")


@pytest.mark.parametrize(
    ("format", "text", "place"), [("wcnf", "h 1 0\n2 3 0 4 0\n", "2:5"), ("dimacs", "x1 0 2 0\n", "1:4")]
)
def test_a_zero_among_the_literals_is_refused_as_no_literal(format, text, place):
    done = run("solve", "-", "--from", format, input=text)
    assert done.returncode == 2 and f":{place}: 0 is no literal, as variables start at 1" in done.stderr


def test_opb_without_any_semicolon_has_one_statement_to_a_line():
    text = "* #variable= 2 #constraint= 2\n+1 x1 +1 x2 >= 1\n\n+2 ~x1 = 2\n"
    assert run("solve", "-", "--all", input=text).stdout == "satisfiable\nx1 = 0\nx2 = 1\n"
    cut_short = run("solve", "-", input=text + "+1 x1 >=\n")
    assert cut_short.returncode == 2 and ":5:" in cut_short.stderr and "end of the line" in cut_short.stderr
