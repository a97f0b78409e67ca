"""`optic solve` with objectives, with `--all`, with `--competition`, and on scripts of several queries."""

import json
import signal

import pytest
import z3
from helpers import run, start
from hypothesis import given, settings
from hypothesis import strategies as st

from optic.cli import main

SPEC = "var x[3], y in 1..4 order \n gap = x - y \n encode = x + y == 6"
OPB = "min: +2 x1 +3 x2 -1 x3 ;\n+1 x1 +1 x2 >= 1 ;\n+1 ~x1 +1 ~x3 >= 1 ;\n"


def solved(text, *options):
    return run("solve", "-", *options, input=text)


def test_a_named_value_is_optimized():
    assert (
        solved(SPEC, "--maximize", "gap").stdout
        == "satisfiable\nobjective: 4, proved optimal\nx = 5\ny = 1\n"
    )
    found = json.loads(solved(SPEC, "--minimize", "gap", "--json").stdout)
    assert [found[key] for key in ("objective", "bound", "optimal", "values")] == [
        -2,
        -2,
        True,
        {"x": 2, "y": 4},
    ]
    assert json.loads(solved(SPEC, "--json").stdout)["objective"] is None
    misspelt = solved(SPEC, "--minimize", "gapp")
    assert misspelt.returncode == 2 and "did you mean 'gap'" in misspelt.stderr


def test_all_lists_every_solution_or_every_optimal_one():
    listed = solved(SPEC, "--all")
    assert (
        listed.stdout.count("x = ") == listed.stdout.count("\n\n") + 1 == 4 and "4 solutions" in listed.stderr
    )
    best = json.loads(solved(OPB, "--all", "--json").stdout)
    assert best["complete"] and sorted(tuple(solution.values()) for solution in best["solutions"]) == [
        (0, 1, 1),
        (1, 0, 0),
    ]
    assert solved("var a \n encode = a & !a", "--all").stdout == "unsatisfiable\n"


@pytest.mark.parametrize(
    ("text", "status", "ending"),
    [
        (OPB + "+1 x3 >= 1;", 30, "o 2\ns OPTIMUM FOUND\nv -x1 x2 x3\n"),
        ("h 1 3 0\n5 -1 0\n2 -3 0\n1 2 0\n", 30, "o 2\ns OPTIMUM FOUND\nv 011\n"),
        ("h 1 0\n", 30, "o 0\ns OPTIMUM FOUND\nv 1\n"),
        ("p cnf 2 2\n1 0\n-2 0\n", 10, "s SATISFIABLE\nv 1 -2 0\n"),
        (OPB + "+1 x1 +1 x3 = 2;", 20, "s UNSATISFIABLE\n"),
    ],
)
def test_competition_output_has_the_standard_lines_and_exit_status(text, status, ending):
    done = solved(text, "--competition")
    assert done.returncode == status and done.stdout.endswith(ending)


def pigeons(holes, weight):
    """Return the pigeonhole formula as WCNF, with `weight` on each clause that gives a pigeon a hole."""
    rows = [range(1 + holes * pigeon, 1 + holes * (pigeon + 1)) for pigeon in range(holes + 1)]
    lines = [f"{weight} {' '.join(map(str, row))} 0" for row in rows]
    return "\n".join(
        [*lines, *(f"h -{a} -{b} 0" for hole in zip(*rows, strict=True) for a in hole for b in hole if a < b)]
    )


@pytest.mark.slow
def test_solve_prints_what_it_has_at_a_time_limit_or_sigterm(tmp_path):
    found = json.loads(solved(pigeons(14, 1), "--time-limit", 3, "--json").stdout)
    assert found["bound"] == 0 < found["objective"] and not found["optimal"]
    unknown = solved(pigeons(14, "h"), "--time-limit", 1, "--competition")
    assert (unknown.returncode, unknown.stdout) == (0, "s UNKNOWN\n")
    (tmp_path / "a.wcnf").write_text(pigeons(14, 1))
    with start("solve", tmp_path / "a.wcnf", "--competition") as process:
        assert process.stdout.readline().startswith("o ")
        process.send_signal(signal.SIGTERM)
        assert "s SATISFIABLE\nv " in process.stdout.read()
    assert process.returncode == 10


@pytest.mark.parametrize(
    "options", [("--all", "--relevant"), ("--json", "--competition"), ("--solver", "glucose4")]
)
def test_conflicting_options_of_solve_are_refused(options):
    done = solved(OPB, *options)
    assert done.returncode == 2 and not done.stdout


def random_script(rng):
    commands, scopes = [], [["x"]]

    def condition():
        names = [name for scope in scopes for name in scope]
        right = rng.choice([*names, f"(_ bv{rng.randrange(8)} 3)"])
        return f"({rng.choice(['bvult', 'bvuge', '=', 'distinct'])} {rng.choice(names)} {right})"

    for _ in range(25):
        kind, levels = (
            rng.choice(["assert", "assert", "push", "pop", "declare", "check", "assume"]),
            rng.randint(1, 2),
        )
        free = sorted({"y", "z"} - {name for scope in scopes for name in scope})
        if kind == "push":
            scopes += [[] for _ in range(levels)]
        elif kind == "pop" and len(scopes) > levels:
            del scopes[-levels:]
        elif kind == "declare" and free:
            scopes[-1].append(free[0])
            commands.append(f"(declare-const {free[0]} (_ BitVec 3))")
            continue
        else:
            forms = {"check": "(check-sat)", "assume": f"(check-sat-assuming ({condition()}))"}
            commands.append(forms.get(kind, f"(assert {condition()})"))
            continue
        commands.append(f"({kind} {levels})")
    return "\n".join(["(declare-const x (_ BitVec 3))", "(check-sat)", *commands, "(check-sat)"])


@settings(max_examples=30)
@given(rng=st.randoms(use_true_random=True))
@pytest.mark.slow
def test_an_incremental_script_gets_z3s_answers(rng, tmp_path, capfd):
    (tmp_path / "a.smt2").write_text(text := random_script(rng))
    context = z3.Context()
    assert main(["solve", str(tmp_path / "a.smt2"), "--tseitin"]) == 0
    assert capfd.readouterr().out == z3.Z3_eval_smtlib2_string(context.ref(), text)


def test_listed_solutions_have_only_the_constants_in_scope():
    script = "(push 1)(declare-const b (_ BitVec 3))(pop 1)(declare-const b Bool)(check-sat)"
    found = json.loads(solved(script, "--from", "smt2", "--all", "--json").stdout)
    assert sorted(found["solutions"], key=str) == [{"b": 0}, {"b": 1}]
    assert "objective: 1," in solved(script, "--from", "smt2", "--maximize", "b").stdout


def test_each_query_has_the_names_of_its_scope():
    script = (
        "(push 1)(declare-const a Bool)(assert a)(check-sat)(get-model)(pop 1)"
        "(declare-const a (_ BitVec 2))(assert (= a #b10))(check-sat)(get-value (a))(assert false)"
    )
    done = solved(script, "--from", "smt2")
    assert (
        done.stdout == "sat\n(\n  (define-fun a () Bool true)\n)\nsat\n((a #b10))\n"
        and "no effect" in done.stderr
    )
    queries = json.loads(solved(script, "--from", "smt2", "--json").stdout)["queries"]
    assert [query["values"] for query in queries] == [{"a": 1}, {"a": 2}]
