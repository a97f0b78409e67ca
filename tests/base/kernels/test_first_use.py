"""Kernels before they are compiled: plain Python, compiling beside the job, files and `optic prepare`."""

import math
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, is_running, run, spec, start, wait_for

import optic
from optic.base.budget import Budget
from optic.base.kernels import background, running, storage
from optic.base.kernels.jobs import MachineCode, compile_kernel
from optic.base.kernels.lines import Lines, transpose
from optic.base.kernels.processor import Processor, this_processor
from optic.base.kernels.storage import LocalFile, ShippedFile
from optic.base.messages import Notice
from optic.base.progress import COMPILING
from optic.cli.prepare import KERNELS
from optic.synthesis.cover import swaps
from optic.synthesis.cover.local_search import Walk
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.minimization.sampling import expansion

ROWS = [sorted(random.Random(seed).sample(range(30), 3)) for seed in range(60)]


def machine_code(kernel):
    (found,) = compile_kernel(kernel, Budget())
    return found


def with_empty_caches(folder):
    return {**os.environ, "NUMBA_CACHE_DIR": str(folder), "OPTIC_CACHE": str(folder)}


def forget_kernels(monkeypatch, folder):
    """From here on, this process and those that it starts have no machine code."""
    monkeypatch.setattr(running, "_kernels", {})
    monkeypatch.setattr(background, "_compiler", None)
    for name in ("NUMBA_CACHE_DIR", "OPTIC_CACHE"):
        monkeypatch.setenv(name, str(folder))


def state_after_a_walk(budget):
    walk = Walk(Matrix.of(ROWS, Budget()), (), seed=1)
    return walk.run(100_000, 0, budget), walk.cover(), walk.hardness()


@pytest.mark.parametrize("polls", [1, 40, math.inf])
def test_machine_code_takes_over_in_the_middle_of_a_call_without_changing_the_result(
    polls, monkeypatch, tmp_path
):
    codes = {kernel: machine_code(kernel) for kernel in (swaps.search, transpose)}
    expected, asked = state_after_a_walk(Budget()), []

    def after_some_polls(kernel):
        asked.append(kernel)
        return codes[kernel] if asked.count(kernel) >= polls else None

    forget_kernels(monkeypatch, tmp_path)
    monkeypatch.setattr(background, "machine_code", after_some_polls)
    monkeypatch.setattr(running, "_WORTH_COMPILING", -1)
    monkeypatch.setattr("optic.base.kernels.interpreting._POLL_SECONDS", -1)
    assert state_after_a_walk(Budget()) == expected
    assert bool(running._kernels[swaps.search].machine_code) == (polls < math.inf)


def test_an_interrupted_call_in_plain_python_leaves_the_arrays_as_they_were(monkeypatch, tmp_path):
    walk, polls = Walk(Matrix.of(ROWS, Budget()), (), seed=1), iter(range(200))
    forget_kernels(monkeypatch, tmp_path)

    def interrupt(_):
        if next(polls, None) is None:
            raise KeyboardInterrupt

    monkeypatch.setattr(background, "machine_code", interrupt)
    monkeypatch.setattr(running, "_WORTH_COMPILING", -1)
    monkeypatch.setattr("optic.base.kernels.interpreting._POLL_SECONDS", -1)
    before = repr(walk._state)
    with pytest.raises(KeyboardInterrupt):
        walk.run(10**9, 0, Budget())
    assert repr(walk._state) == before


def test_machine_code_of_other_source_is_refused(monkeypatch, tmp_path):
    code = machine_code(transpose).code
    forget_kernels(monkeypatch, tmp_path)
    monkeypatch.setattr(background, "machine_code", lambda _: MachineCode(b"another key", code))
    monkeypatch.setattr(running, "_WORTH_COMPILING", -1)
    with pytest.raises(optic.InputError, match="files have changed"):
        Matrix.of(ROWS, Budget())


@pytest.mark.slow
def test_a_large_call_waits_while_a_damaged_kernel_is_compiled_again(monkeypatch, tmp_path):
    expected, messages = Matrix.of(ROWS, Budget()).columns, []
    code = machine_code(transpose).code
    forget_kernels(monkeypatch, tmp_path)
    monkeypatch.setenv("NUMBA_OPT", "0")  # optic must override this, or calls of Numba's runtime would stay.
    monkeypatch.setattr(running, "_MOST_INTERPRETED_BYTES", 0)
    LocalFile(transpose).write(code)
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:100] + bytes(100) + path.read_bytes()[200:])
    assert storage.stored_code(transpose) is None
    columns = Matrix.of(ROWS, Budget(send=messages.append)).columns
    assert isinstance(columns, Lines) and columns == expected
    assert Notice(COMPILING) in messages and storage.stored_code(transpose)


@pytest.mark.parametrize(("name", "quality"), [("add_3", "2,inf"), ("add_5_carry", "pc")])
@pytest.mark.slow
def test_a_result_on_one_core_does_not_depend_on_what_is_compiled(name, quality, tmp_path):
    command = ("synth", spec(name), "-q", quality, "--jobs", 1, "--time-limit", 20)
    cold, warm = run(*command, env=with_empty_caches(tmp_path)), run(*command)
    assert cold.stdout == warm.stdout and ", proved smallest" in cold.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.slow
def test_the_process_that_compiles_ends_with_the_command(tmp_path):
    def processes():
        """Return the processes that have this test's environment."""
        found = []
        for path in Path("/proc").glob("[0-9]*/environ"):
            try:
                found += [int(path.parent.name)] * (
                    f"NUMBA_CACHE_DIR={tmp_path}".encode() in path.read_bytes()
                )
            except OSError:
                continue
        return found

    with start("synth", spec("des_s1"), "-q", "min", "--jobs", 1, env=with_empty_caches(tmp_path)) as command:
        assert "compiling" in command.stderr.readline()
        started = processes()
        command.terminate()
        assert "p cnf" in command.communicate()[0]
    assert len(started) == 3  # The command, its worker, and the one that compiles.
    wait_for(lambda: not any(map(is_running, started)))
    assert not list(tmp_path.glob("*swaps_search*"))


@pytest.mark.slow
def test_prepare_compiles_only_what_is_missing(monkeypatch, tmp_path):
    missing = sorted(KERNELS, key=storage.bytecode_size)[:3]
    codes = {kernel: machine_code(kernel).code for kernel in KERNELS if kernel not in missing}
    forget_kernels(monkeypatch, tmp_path)
    for kernel, code in codes.items():
        LocalFile(kernel).write(code)
    assert run("prepare").stderr == "optic: compiling 3 kernels\noptic: the kernels are ready\n"
    assert (
        all(map(storage.stored_code, KERNELS)) and run("prepare").stderr == "optic: the kernels are ready\n"
    )


def test_a_changed_constant_outdates_the_machine_code(monkeypatch):
    machine_code(expansion.expand)
    assert storage.stored_code(expansion.expand)
    monkeypatch.setattr("optic.synthesis.minimization.sampling.space.STAMP", 5)
    assert storage.stored_code(expansion.expand) is None


def test_the_code_in_memory_decides_which_machine_code_fits(monkeypatch):
    machine_code(transpose)
    changed = tuple(7 if constant == 0 else constant for constant in transpose.__code__.co_consts)
    monkeypatch.setattr(transpose, "__code__", transpose.__code__.replace(co_consts=changed))
    assert LocalFile(transpose).read() is None


def test_each_python_has_its_own_kernel_files(monkeypatch):
    name = LocalFile(transpose).name
    monkeypatch.setattr("sys.implementation.cache_tag", "cpython-399")
    assert LocalFile(transpose).name != name


@pytest.mark.skipif(not this_processor().baseline, reason="this processor has no baseline")
def test_a_wheels_kernel_serves_only_its_source_and_a_processor_with_the_baseline(monkeypatch, tmp_path):
    code = machine_code(transpose).code
    forget_kernels(monkeypatch, tmp_path)
    monkeypatch.setattr(storage, "SHIPPED_FOLDER", str(tmp_path / "shipped"))
    ShippedFile(transpose).write(code)
    monkeypatch.setattr("sys.implementation.cache_tag", "cpython-399")
    assert storage.stored_code(transpose) == code

    for change in ({"features": ["+sse2", "-popcnt"], "architecture": "x86_64"}, {"architecture": "s390x"}):
        vars(other := Processor()).update(change)
        with monkeypatch.context() as patch:
            patch.setattr(storage, "this_processor", lambda other=other: other)
            assert storage.stored_code(transpose) is None

    module = sys.modules[transpose.__module__]
    with open(shutil.copy(module.__file__, tmp_path), "a") as file:
        file.write("# A later version.\n")
    monkeypatch.setattr(module, "__file__", file.name)
    assert storage.stored_code(transpose) is None


def test_machine_code_takes_over_from_a_stand_in(monkeypatch, tmp_path):
    answers = [machine_code(transpose), None, None]
    forget_kernels(monkeypatch, tmp_path)
    monkeypatch.setattr(background, "machine_code", lambda _: answers.pop())
    monkeypatch.setattr(running, "_WORTH_COMPILING", -1)

    def never_ends(budget):
        while True:
            budget.check()

    assert running.by_kernel_or_stand_in(transpose, lambda: "by kernel", never_ends, Budget()) == "by kernel"
    assert not answers


def test_a_call_that_overflows_an_array_in_plain_python_is_left_to_machine_code(monkeypatch, tmp_path):
    def rows():
        walk = Walk(matrix, (), seed=1)
        walk.run(1000, 0, Budget())
        return walk._state.by_row

    matrix, code = Matrix.of(ROWS, Budget()), machine_code(swaps.search)
    monkeypatch.setattr("optic.synthesis.cover.local_search._WEIGHT", 2**31 - 1)
    expected = rows()
    forget_kernels(monkeypatch, tmp_path)
    monkeypatch.setattr(background, "machine_code", lambda _: code)
    monkeypatch.setattr(running, "_WORTH_COMPILING", math.inf)
    assert rows() == expected and running._kernels[swaps.search].machine_code


@pytest.mark.slow
def test_a_python_without_docstrings_has_workers_with_the_same_bytecode(tmp_path):
    (tmp_path / "flags.py").write_text("import sys\ndef level(_, budget):\n    yield sys.flags.optimize\n")
    code = (
        "import flags; from optic.base.budget import Budget; from optic.base.workers import supervisor\n"
        "print(supervisor.run(flags.level, None, Budget()).result())"
    )
    environment = {**os.environ, "PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    assert subprocess.check_output([sys.executable, "-OO", "-c", code], env=environment) == b"2\n"
