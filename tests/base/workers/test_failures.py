"""Bugs are reported as bugs and limits as limits, and nothing is left behind however a run ends."""

import csv
import json
import os
import pickle
import resource
import signal
import subprocess
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import at_start_up, is_running, is_valid, program, run, spec, start, wait_for

import optic
from optic.base.workers import failures, memory, pool

REPAIR = "optic.synthesis.minimization.hard_clauses:HardClauseFinder.repair"


def planted(folder, place, action, after=0):
    """Return an environment in which the function `module:name` runs `action`, after `after` normal calls."""
    module, name = place.split(":")
    code = f"""
import itertools, os, {module} as module
original, calls = module.{name}, itertools.count()
def planted(*arguments, **options):
    if next(calls) >= {after}:
        {action}
    return original(*arguments, **options)
module.{name} = planted
"""
    return at_start_up(
        folder, code + "if os.getsid(0) == os.getpid(): os.write(2, b'out of memory, said a plugin')"
    )


@pytest.fixture
def worker_environment(monkeypatch):
    """A function that makes the library's next workers start in a given environment."""
    pool.shut_down()
    yield lambda environment: monkeypatch.setenv("PYTHONPATH", environment["PYTHONPATH"])
    pool.shut_down()


@pytest.mark.parametrize(
    ("action", "shown"),
    [
        ("None.oops", "AttributeError"),
        ("import itertool", "ModuleNotFoundError"),
        ("raise ValueError('nothing to do with allocation')", "ValueError"),
        ("raise __import__('optic').InternalError('a failed check')", "a failed check"),
        ("os.kill(os.getpid(), 11)", "Segmentation fault"),
    ],
)
@pytest.mark.slow
def test_a_bug_exits_70_after_writing_the_checked_result(action, shown, tmp_path):
    done = run("synth", spec("add_3_carry"), "-q", "min", env=planted(tmp_path, REPAIR, action))
    assert done.returncode == 70 and is_valid(done.stdout, "add_3_carry", "min")
    assert shown in done.stderr and "explicit_hitting_set.py" in done.stderr and "memory" not in done.stderr
    assert "lower bound 0" in done.stdout and "A bug ended the search" in done.stdout


@pytest.mark.parametrize(
    ("place", "arguments"),
    [
        (REPAIR, ["synth", spec("mux")]),
        ("optic.formats.language.spec:parse", ["synth", spec("mux")]),
        ("optic.checking.exact:Grader.measured", ["check", "-"]),
        ("optic.base.sat:Oracle.solve", ["solve", spec("mux"), "--tseitin"]),
        (REPAIR, ["compile", spec("mux")]),
        (REPAIR, ["frontier", spec("mux")]),
    ],
)
@pytest.mark.slow
def test_a_bug_with_no_result_exits_70_in_every_command(place, arguments, tmp_path):
    environment = planted(tmp_path, place, "None.oops") | {"OPTIC_CACHE": str(tmp_path)}
    done = run(*arguments, input="1 2 0", env=environment)
    assert (done.returncode, done.stdout) == (70, "")
    assert "Traceback" in done.stderr and "in planted" in done.stderr and "please report" in done.stderr


@pytest.mark.slow
def test_a_bug_in_any_search_for_auxiliaries_is_reported(tmp_path):
    action = "arguments[0]._request.search_index == 1 and None.oops"
    place = "optic.synthesis.auxiliaries.schedule:_Searches._sets"
    done = run("synth", spec("add_3"), "--aux", 2, "--jobs", 2, env=planted(tmp_path, place, action))
    assert done.returncode == 70 and is_valid(done.stdout, "add_3", "pc")


def test_a_bug_leaves_a_frontier_unproved(tmp_path):
    environment = planted(tmp_path, "optic.synthesis.frontier.quality_grid:_QualityGrid._open", "None.oops")
    done = run("frontier", spec("mux"), "--json", env=environment)
    front = json.loads(done.stdout)
    assert done.returncode == 70 and not front["complete"] and not front["points"][0]["optimal"]


def test_a_bug_in_the_second_grade_keeps_the_first(tmp_path):
    environment = planted(tmp_path, "optic.checking.exact:Grader.measured", "None.oops", after=1)
    done = run("check", "-", input="c ind 1 0\n1 2 0", env=environment)
    assert done.returncode == 70 and "quality over the visible variables: 1,inf" in done.stdout


@pytest.mark.slow
def test_a_bug_in_a_batch_is_shown_and_the_job_is_tried_again(tmp_path):
    arguments = ["batch", spec("add_3_carry"), "-q", "min", "-o", tmp_path / "out"]
    done = run(*arguments, env=planted(tmp_path, REPAIR, "None.oops"))
    with open(tmp_path / "out" / "summary.csv", newline="") as file:
        (row,) = csv.DictReader(file)
    assert done.returncode == 70 and "Traceback" in done.stderr
    assert row["status"] == "failed" and "AttributeError" in row["error"]
    assert is_valid((tmp_path / "out" / row["output"]).read_text(), "add_3_carry", "min")
    assert "34 clauses at quality inf,1 (min), proved" in run(*arguments).stderr


def test_python_raises_a_bug_with_the_workers_traceback(tmp_path, worker_environment):
    worker_environment(planted(tmp_path, REPAIR, "None.oops"))
    with pytest.raises(optic.InternalError, match="AttributeError") as caught:
        optic.synthesize(optic.load(spec("add_3_carry")), "min")
    bug = pickle.loads(pickle.dumps(caught.value))
    assert "explicit_hitting_set.py" in "".join(traceback.format_exception(bug))
    assert not bug.result.optimal and is_valid(bug.result.to_dimacs(), "add_3_carry", "min")


@pytest.mark.parametrize(
    ("action", "said"),
    [
        ("bytearray(1 << 40)", "more memory than the limit"),
        ("raise ImportError('x.so: failed to map segment from shared object')", "more memory than the limit"),
        ("os.write(2, b'std::bad_alloc'); os.abort()", "more memory than the limit"),
        ("os.kill(os.getpid(), 9)", "killed from outside"),
    ],
)
@pytest.mark.slow
def test_a_failed_allocation_is_a_limit(action, said, tmp_path):
    environment = planted(tmp_path, REPAIR, action)
    with_result, without = (
        run("synth", spec("add_3_carry"), "-q", q, env=environment) for q in ("min", "pc")
    )
    assert (with_result.returncode, without.returncode) == (0, 3)
    assert said in with_result.stderr and said in without.stderr and "Traceback" not in without.stderr


@pytest.mark.parametrize("ending", ["raise RuntimeError('NULL')", "os.kill(os.getpid(), 11)"])
@pytest.mark.slow
def test_a_vague_failure_is_a_limit_when_memory_is_full(ending, tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (300 << 20, 300 << 20))

    _ballast = b"x" * (400 << 20)  # A command's recorded peak starts at its parent's size.
    fill = "held = []\n        try:\n            while True: held.append(b'x' * (8 << 20))\n"
    environment = planted(tmp_path, REPAIR, f"{fill}        except MemoryError: held.pop()\n        {ending}")
    done = run("synth", spec("mux"), env=environment, preexec_fn=cap)
    assert done.returncode == 3 and "limit of 300 MiB" in done.stderr


def test_only_evidence_of_a_failed_allocation_counts_as_out_of_memory():
    def chained(cause):
        error = KeyError("while clearing up")
        error.__context__ = cause
        return error

    assert memory.caused(chained(MemoryError())) and memory.caused(OSError(12, "?"))
    assert not memory.caused(AttributeError("no attribute 'out of memory'"))
    assert not memory.caused(chained(OSError(2, "no such file")))
    assert isinstance(failures.of_death(1, 0, ""), optic.InternalError)
    assert isinstance(failures.of_death(-11, memory.limit() // 3, ""), optic.InternalError)


def test_what_python_prints_at_start_up_does_no_harm(tmp_path):
    noise = "import os\nos.write(1, b'hello')\nif os.getsid(0) == os.getpid(): os.write(2, b'x' * 200_000)"
    done = run("synth", spec("mux"), env=at_start_up(tmp_path, noise))
    assert done.stderr == "optic: 6 clauses at quality 1,inf (pc), proved smallest without auxiliaries\n"


def test_the_worker_does_not_read_standard_input(tmp_path):
    action = "assert os.path.samestat(os.fstat(0), os.stat(os.devnull))"
    assert run("synth", spec("mux"), env=planted(tmp_path, REPAIR, action), input="").returncode == 0


def test_synthesis_works_in_a_program_without_standard_streams(tmp_path):
    code = f"""
import os, optic
for stream in (0, 1, 2): os.close(stream)
os._exit(optic.synthesize(optic.load({spec("mux")!r})).size)
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 6


def test_a_missing_solver_or_library_is_named(tmp_path):
    hidden = at_start_up(tmp_path, "import sys\nsys.modules['pycryptosat'] = sys.modules['numba'] = None")
    solver = run("solve", spec("mux"), "--solver", "cms", env=hidden)
    library = run("synth", spec("des_s1"), "-q", "min", env={**hidden, "NUMBA_CACHE_DIR": str(tmp_path)})
    assert solver.returncode == 2 and "'cms' is not installed" in solver.stderr
    assert library.returncode == 0 and "pip install numba" in library.stderr
    assert "memory" not in solver.stderr + library.stderr


def hanging_solver(folder):
    """Return a solver that never ends, and an environment for it.

    The solver starts a child, as a wrapper script does, and records both process ids and its input's path.
    """
    (folder / "tmp").mkdir()
    solver = program(
        folder,
        f'#!/bin/sh\nsleep 999 &\necho $$ $! "$1" > {folder}/t; mv {folder}/t {folder}/started\nwait\n',
    )
    return solver, {**os.environ, "TMPDIR": str(folder / "tmp")}


def assert_cleared_after(process, number, folder):
    try:
        wait_for((folder / "started").exists)
        *pids, path = (folder / "started").read_text().split()
        assert os.path.exists(path)
        process.send_signal(number)
        output = process.communicate(timeout=60)[0]
    finally:
        process.kill()
    wait_for(lambda: not any(map(is_running, pids)) and not os.listdir(folder / "tmp"))
    return output


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.slow
def test_a_signal_ends_the_external_solver_and_removes_its_files(number, tmp_path):
    solver, environment = hanging_solver(tmp_path)
    with start("synth", spec("present"), "-q", "min", "--solver", solver, env=environment) as process:
        output = assert_cleared_after(process, number, tmp_path)
    assert process.returncode == (130 if number == signal.SIGINT else -number)
    assert number == signal.SIGKILL or is_valid(output, "present", "min")


def test_terminating_a_python_program_ends_the_external_solver_and_removes_its_files(tmp_path):
    solver, environment = hanging_solver(tmp_path)
    code = f"""
import optic, os
box = optic.load({spec("present")!r})
optic.synthesize(box)
if not os.fork():  # This child outlives its parent, and must not keep the worker alive.
    os._exit(len(os.read(0, 1)))
optic.synthesize(box, "min", solver={str(solver)!r})
"""
    child_input, holder = os.pipe()
    with subprocess.Popen([sys.executable, "-c", code], env=environment, stdin=child_input) as process:
        assert_cleared_after(process, signal.SIGTERM, tmp_path)
    os.close(holder)
    os.close(child_input)


def test_a_worker_that_holds_the_interpreter_dies_with_its_caller(tmp_path):
    action = f"os.mkdir(f'{tmp_path}/pid-{{os.getpid()}}'); sum(itertools.repeat(0))"
    with start("synth", spec("mux"), env=planted(tmp_path, REPAIR, action)) as process:
        (note,) = wait_for(lambda: list(tmp_path.glob("pid-*")))
        process.kill()
    wait_for(lambda: not is_running(note.name[4:]))


@pytest.mark.slow
def test_synthesis_works_with_numbas_compiler_turned_off():
    done = run(
        "synth", spec("des_s1"), "-q", "min", "--time-limit", 3, env={**os.environ, "NUMBA_DISABLE_JIT": "1"}
    )
    assert done.returncode == 0 and is_valid(done.stdout, "des_s1", "min")


def test_a_full_disk_is_no_bug():
    with open("/dev/full", "w") as full, start("synth", spec("mux"), stdout=full) as process:
        assert "cannot write to standard output" in process.communicate()[1] and process.returncode == 2


def test_the_library_can_be_called_from_several_threads_at_once():
    sizes = {("mux", "pc"): 6, ("mux", "min"): 4, ("full_adder", "2,inf"): 12}

    def work(case):
        constraint = optic.load(spec(case[0]))
        encoding = optic.synthesize(constraint, case[1])
        builder = optic.Builder()
        builder.require(builder.word("x", 8) * 3 == 3 * encoding.size)
        return encoding.size, optic.check(encoding, constraint).meets(case[1]), builder.solve()

    cases = [*sizes] * 6
    with ThreadPoolExecutor(6) as threads:
        assert list(threads.map(work, cases)) == [(sizes[case], True, {"x": sizes[case]}) for case in cases]
