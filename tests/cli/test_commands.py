"""The `optic` command, run as a separate process."""

import json
import os
import pty
import re
import resource
import signal
import sys
from unittest import mock

import pytest
from helpers import MUX, is_valid, program, run, spec, start

import optic
from optic.cli import main, signals
from optic.formats.clausal import dimacs
from optic.formats.display.notebook import progress_text

RC2_PROGRAM = f"""#!{sys.executable}
import sys
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
open(__file__ + ".called", "w").close()
model = RC2(WCNF(from_file=sys.argv[1])).compute()
print("s OPTIMUM FOUND")
"""


def test_synth_prints_the_result_and_nothing_else():
    with open(spec("full_adder")) as file:
        done = run("synth", "-", "-q", "2,inf", "--json", stdin=file)
    result = json.loads(done.stdout)
    assert (result["size"], result["lower_bound"], result["optimal"]) == (12, 12, True)
    assert (result["quality"], result["variables"]["cout"]) == ({"qp": 2, "qc": "inf"}, 5)
    assert (done.returncode, done.stderr) == (
        0,
        "optic: 12 clauses at quality 2,inf, proved smallest without auxiliaries\n",
    )


def test_a_small_job_loads_no_heavy_library(tmp_path):
    for name in ("numba", "highspy", "numpy", "rich"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('loaded')")
    for quality in ("pc", "2,inf", "min"):
        done = run(
            "synth", spec("full_adder"), "-q", quality, env={**os.environ, "PYTHONPATH": str(tmp_path)}
        )
        assert "proved smallest" in done.stderr and "not proved" not in done.stderr


def test_rc2_needs_neither_highs_nor_numba(tmp_path):
    for name in ("numba", "highspy"):
        (tmp_path / f"{name}.py").write_text("raise ImportError")
    done = run(
        "synth",
        spec("add_3_carry"),
        "-q",
        "min",
        "--solver",
        "rc2",
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
    )
    assert "34 clauses at quality inf,1 (min), proved smallest" in done.stderr


def test_check_exits_with_1_below_the_quality_or_with_other_models(tmp_path):
    (tmp_path / "mux.cnf").write_text(dimacs.clause_lines(MUX))
    calls = [["-q", "urc"], ["-q", "pc"], ["--spec", spec("mux")], ["--spec", spec("ult_gadget")]]
    assert [run("check", tmp_path / "mux.cnf", *call).returncode for call in calls] == [0, 1, 0, 1]


@pytest.mark.parametrize("name", ["out.json", "out.cnf"])
@pytest.mark.slow
def test_check_reads_what_synth_writes(name, tmp_path):
    assert run("synth", spec("add_4_aux"), "-o", tmp_path / name).stdout == ""
    result = json.loads(run("check", tmp_path / name, "--spec", spec("add_4"), "--json").stdout)
    assert (result["qp"], result["equivalent"], result["all_variables"]) == (1, True, {"qp": 1, "qc": "inf"})


def test_the_command_lines_of_ehlers_tool_print_bare_clauses(tmp_path):
    solver = program(tmp_path, RC2_PROGRAM + "print('v', *model)")
    exact = run("--approx", 99, 1, spec("mux"), env={**os.environ, "MAXSATSOLVERPATH": str(solver)})
    assert exact.stdout == dimacs.clause_lines(MUX) and (tmp_path / "max sat.called").exists()
    greedy = run("--greedy", spec("mux"))
    assert is_valid(greedy.stdout, "mux", "min") and "c" not in greedy.stdout


def test_an_external_solver_may_print_its_model_as_a_bit_string(tmp_path):
    solver = program(tmp_path, RC2_PROGRAM + "print('v', ''.join('01'[x > 0] for x in model))")
    assert (
        "93 clauses at quality 2,inf, proved"
        in run("synth", spec("add_3_carry"), "-q", "2,inf", "--solver", solver).stderr
    )


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo oops >&2; exit 3", "printed no model"),
        ("echo s OPTIMUM FOUND; echo v -1", "breaks a hard clause"),
        ("echo s OPTIMUM FOUND; echo v $(seq 999)", "is possible"),
    ],
)
def test_a_faulty_external_solver_is_caught(script, message, tmp_path):
    done = run(
        "synth", spec("add_3_carry"), "-q", "min", "--solver", program(tmp_path, f"#!/bin/sh\n{script}\n")
    )
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr


@pytest.mark.slow
def test_the_time_limit_ends_a_solver_that_hangs(tmp_path):
    done = run(
        "synth",
        spec("present"),
        "-q",
        "min",
        "--time-limit",
        3,
        "--solver",
        program(tmp_path, "#!/bin/sh\nsleep 999\n"),
    )
    assert (
        done.returncode == 0
        and "not proved smallest" in done.stderr
        and is_valid(done.stdout, "present", "min")
    )


def test_a_time_limit_with_no_result_exits_with_3():
    done = run("synth", spec("aes"), "--time-limit", 0.3)
    assert (done.returncode, done.stdout) == (3, "") and "time limit" in done.stderr


@pytest.mark.parametrize("is_starting", [True, False])
def test_a_time_limit_that_ends_just_as_reading_starts_or_ends_is_reported(capsys, is_starting):
    def alarm(_, seconds):
        if bool(seconds) == is_starting:
            signal.raise_signal(signal.SIGALRM)

    before = signal.getsignal(signal.SIGALRM)
    with mock.patch.object(signal, "setitimer", alarm):
        assert main(["synth", spec("mux")]) == 3
    assert capsys.readouterr().err == "optic: the time limit ran out while reading the input; raise it\n"
    assert signal.getsignal(signal.SIGALRM) == before


def test_reading_counts_against_the_time_limit():
    done = run("synth", "-", "--time-limit", 0.05, input="var a[400], b[400]\nencode = a * b == 1")
    assert (done.returncode, done.stderr) == (
        3,
        "optic: the time limit ran out while reading the input; raise it\n",
    )


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best():
    screen, terminal = pty.openpty()
    command = ["synth", spec("des_s1"), "-q", "3,3", "--time-limit", "inf"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with start(*command, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"lower bound" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        text = process.communicate()[0]
    os.close(screen)
    assert process.returncode == 130 and "not proved smallest" in text and is_valid(text, "des_s1", "3,3")


@pytest.mark.parametrize(
    ("name", "quality"), [("alldiff_3", "urc"), ("add_3_carry_in", "min"), ("mult_4_4", "3,3")]
)
@pytest.mark.slow
def test_a_run_on_one_core_gives_the_same_bytes_under_any_hash_seed(name, quality):
    calls = [{**os.environ, "PYTHONHASHSEED": seed} for seed in "12"]
    first, second = (
        run("synth", spec(name), "-q", quality, "--jobs", 1, "--time-limit", 150, env=env) for env in calls
    )
    assert first.stdout == second.stdout and ", proved smallest" in first.stdout


@pytest.mark.slow
def test_the_seed_reaches_the_search(tmp_path):
    """This adder has many smallest encodings, so other seeds end at other ones."""
    options = [spec("add_3_carry"), "-q", "min", "--jobs", 1]
    by_command = [run("synth", *options, "--seed", seed).stdout for seed in (1, 2)]
    by_call = [
        optic.synthesize(optic.load(options[0]), "min", jobs=1, seed=seed).to_dimacs() for seed in (1, 2)
    ]
    assert by_command == by_call and by_call[0] != by_call[1]
    run("batch", *options, "--seed", 2, "-o", tmp_path)
    assert (tmp_path / "add_3_carry.inf_1.cnf").read_text() == by_call[1]
    bare = run("--approx", "inf", 1, options[0], "--jobs", 1, "--seed", 2).stdout
    assert bare and by_call[1].endswith(bare)
    fronts = [run("frontier", spec("times_5"), "--jobs", 1, "--json", "--seed", s).stdout for s in (1, 2)]
    assert fronts[0] != fronts[1]


@pytest.mark.parametrize("command", ["synth", "frontier", "check", "batch"])
@pytest.mark.slow
def test_from_and_pla_reach_the_reader(command, tmp_path):
    """The file is a PLA under the name of a table. As an ON-set it is `x`, and as a relation `y == x`."""
    (tmp_path / "f.csv").write_text(".i 1\n.o 1\n1 1\n")
    (tmp_path / "equal.cnf").write_text("1 -2 0\n-1 2 0\n")
    arguments = {
        "check": ["equal.cnf", "--json", "--spec", "f.csv"],
        "batch": ["f.csv", "-o", "out"],
    }.get(command, ["f.csv", "--json"])

    def is_relation(*options):
        done = run(command, *arguments, *options, cwd=tmp_path)
        result = json.loads(
            (tmp_path / "out" / "f.1_inf.json").read_text() if command == "batch" else done.stdout
        )
        return result["equivalent"] if command == "check" else result.get("points", [result])[0]["size"] == 2

    assert run(command, *arguments, cwd=tmp_path).returncode == 2
    assert is_relation("--from", "pla", "--pla", "relation") and not is_relation("--from", "pla")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["synth", spec("mux").replace("mux", "mucks")], "did you mean 'mux.bool'"),
        (["synth", spec("mux"), "-q", "2"], "not a quality"),
        (["synth", spec("mux"), "--time-limit", "-1"], "positive"),
        (["synth", spec("mux"), "-o", spec("mux")], "is the input"),
        (["synth", spec("mux"), "-o", "no/such/folder.cnf"], "does not exist"),
        (["synth", spec("mux"), "--greedy", "-q", "pc"], "guarantees no"),
        (["synth", sys.executable], "not a text file|larger than the limit"),
        (
            ["check", spec("mux")],
            "this is a spec; make clauses of it with 'optic synth' or 'optic compile'",
        ),
        (["frontier", spec("mux"), "--plot", "x.txt"], ".png"),
        (["solve", spec("mux"), "--solver", "zz"], "no solver"),
        (["snyth"], "did you mean 'synth'"),
    ],
)
@pytest.mark.slow
def test_mistakes_get_a_clear_error(arguments, message):
    done = run(*arguments)
    assert (done.returncode, done.stdout) == (2, "") and "Traceback" not in done.stderr
    assert any(option in done.stderr for option in message.split("|"))


@pytest.mark.slow
def test_a_memory_cap_gives_a_refusal():
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (200 << 20, 200 << 20))

    done = run("synth", "-", input="var x[15], c[4]\nencode = c == count(x)", preexec_fn=cap)
    assert done.returncode == 3 and "memory" in done.stderr and "Traceback" not in done.stderr


def test_solve_factors_a_number_and_compile_claims_no_quality():
    text = "var p[12], q[12], unused\nencode = p * q == 1000009 & p < q"
    assert json.loads(run("solve", "-", "--json", "--relevant", input=text).stdout)["values"] == {
        "p": 293,
        "q": 3413,
    }
    assert run("solve", "-", input=text + " & p > 300").stdout == "unsatisfiable\n"
    result = json.loads(run("compile", "-", "--json", input=text).stdout)
    assert result["size"] == len(result["clauses"]) and "quality" not in result


def test_a_broken_pipe_exits_with_141_and_no_message():
    read_end, write_end = os.pipe()
    os.close(read_end)
    with start("synth", spec("mux"), stdout=write_end) as process:
        assert (process.communicate()[1], process.returncode) == ("", 141)
    os.close(write_end)


@pytest.mark.slow
def test_patience_ends_a_search_whose_incumbent_stops_improving():
    done = run("synth", spec("des_s1"), "-q", "min", "--patience", 0.5, "--time-limit", "inf")
    assert done.returncode == 0 and is_valid(done.stdout, "des_s1", "min")
    assert "not proved smallest" in done.stderr and "More patience could save at most" in done.stderr


def test_the_progress_line_shows_time_size_and_lower_bound():
    line = progress_text(optic.Progress("searching", 65, 40, size_seconds=11.8), 15.2, 60, "Ctrl-C")
    assert line == (
        "15 of 60 s  searching: the size has stayed at 65 clauses for 12 s, lower bound 40; Ctrl-C keeps it"
    )


def test_a_repeated_interrupt_does_not_stop_the_cleanup():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    interrupts = 0
    with signals.as_interrupts():
        for _ in range(2):
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                interrupts += 1
    assert (interrupts, signal.signal(signal.SIGINT, before)) == (1, signal.default_int_handler)


def test_a_closed_standard_output_is_reported_as_bad_usage():
    done = run("synth", spec("mux"), preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (2, "optic: cannot write to standard output: it is closed\n")


@pytest.mark.parametrize("solver", ["maplesat", "cadical195", "glucose4", "minisat22"])
@pytest.mark.slow
def test_solve_takes_a_cnf_without_clauses(solver):
    done = run("solve", "-", "--solver", solver, input="var a\nencode = a | !a")
    assert (done.returncode, done.stdout.split()[0]) == (0, "satisfiable")


@pytest.mark.slow
def test_solve_takes_the_highest_variable_number():
    assert run("solve", "-", input="2147483647 0\n-5 0\n").stdout == "satisfiable\nx5 = 0\nx2147483647 = 1\n"


@pytest.mark.slow
def test_compile_writes_nothing_at_its_time_limit(tmp_path):
    product = "var a[300], b[300], c[600]\nencode = c == a * b"
    done = run("compile", "-", "--time-limit", 0.05, "-o", tmp_path / "a.cnf", input=product)
    assert done.returncode == 3 and "time limit ran out" in done.stderr and not list(tmp_path.iterdir())


def test_a_task_that_is_no_command_names_the_command_for_it():
    assert "use 'optic synth FILE --keep CNF'" in run("repair").stderr


def test_a_spec_that_is_named_like_clauses_gets_a_warning(tmp_path):
    assert "gets a spec, and not clauses" in run("sbox", "1a4c6f392db7508e", "-o", tmp_path / "a.cnf").stderr
    assert "warning" not in run("sbox", "1a4c6f392db7508e", "-o", tmp_path / "a.bool").stderr


def test_the_grade_of_a_wrong_cnf_says_whose_models_it_is_about():
    constraint = optic.parse("var a, b \n encode = a | b")
    assert "Correct the models first" in str(optic.check([[1]], constraint))
    assert "Correct the models" not in str(optic.check([[1, 2]], constraint))


def test_a_cnf_with_a_wrong_clause_gets_no_advice_on_propagation(tmp_path):
    (path := tmp_path / "typo.cnf").write_text("-1 -2 4 0\n-1 2 -4 0\n1 -3 4 0\n1 3 -4 0\n1 2 3 4 0\n")
    grade = optic.check(path, optic.load(spec("mux")))
    assert "propagation" in {witness.kind for witness in grade.witnesses}
    assert "propagation witness" not in str(grade) and "its literals to optic.propagate" in str(grade)
    done = run("check", path, "--spec", spec("mux"), "--reasons")
    assert "its values as --assume" in done.stdout and "can call a wrong clause needed" in done.stderr
    lost = re.search("the CNF excludes (.*), which", done.stdout)[1]
    assert "In DIMACS it is 1 2 3 4 0." in run("check", path, "--spec", spec("mux"), "--assume", lost).stdout


def test_a_variable_above_the_header_s_number_gets_a_warning(tmp_path):
    (path := tmp_path / "typo.cnf").write_text("p cnf 3 2\n1 2 0\n-1 33 0\n")
    assert "declares 3 variables, but one clause has variable 33" in run("check", path).stderr
    path.write_text("p cnf 2 2\n1 2 -3 0\n-1 3 0\n")  # Here the header is wrong.
    assert "warning" not in run("check", path).stderr
