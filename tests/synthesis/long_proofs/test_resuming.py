"""A long proof gives brute force's optimum, and goes on from its folder whatever ended the run before."""

import contextlib
import json
import math
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import brute
import pytest
from helpers import (
    MUX,
    ROOT,
    assert_encodes,
    at_start_up,
    constraint_of,
    examples,
    functions,
    interrupt_at,
    qualities,
    run,
    spec,
    start,
    stop_at,
    wait_for,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from thresholds import lowered

import optic
from optic.base.budget import Budget, OutOfTime
from optic.base.messages import ProofStanding
from optic.synthesis import plain
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.long_proofs import executors, jobs, resumable_search
from optic.synthesis.long_proofs.folder import ATTEMPT, Folder
from optic.synthesis.long_proofs.search_record import SearchRecord
from optic.synthesis.minimization.best import SEARCHING

HASTY = """
import optic.synthesis.long_proofs.conquering as conquering
import optic.synthesis.long_proofs.resumable_search as search
search._QUIET_SECONDS = search._QUIET_SECONDS_PER_CLAUSE = 0
conquering._SECONDS = 0.05
"""
"""Makes a process split its proof at once, and into small subproblems."""


def with_few_hard_clauses(steps):
    """Wrap `LongProofs.steps`, so that the subproblems begin after one round of counterexamples."""

    def one_round(finder, best):
        best.offer(range(len(finder.primes)))
        finder.repair([], best.quality)
        best.hard_clauses = finder.hard_clauses(best.quality)
        while not best.proved:
            yield SEARCHING

    return lambda self, finder, best, _: steps(self, finder, best, lambda: one_round(finder, best))


def answer_here(task, _):
    return next(jobs.answer(task, Budget()))


def split_at_once(constraint, quality, folder, execute=answer_here):
    constants = {
        "resumable_search._QUIET_SECONDS": 0,
        "resumable_search._QUIET_SECONDS_PER_CLAUSE": 0,
        "resumable_search.LongProofs.steps": with_few_hard_clauses(resumable_search.LongProofs.steps),
        "conquering._SECONDS": 0,
        "conquering._POLL_SECONDS": 0.001,
        "executors.execute": execute,
    }
    named = {f"synthesis.long_proofs.{name}": value for name, value in constants.items()}
    with lowered("few hard clauses a round", **named):
        return optic.synthesize(constraint, quality, resume=folder, jobs=1)


def attempts_in(folder):
    return list(Folder(str(folder)).entries(ATTEMPT))


@settings(max_examples=examples(60))
@given(functions(3, 5), qualities)
@pytest.mark.slow
def test_the_size_and_the_bound_equal_brute_force(in_process, tmp_path_factory, function, quality):
    n, models = function
    encoding = split_at_once(constraint_of(models, n), quality, tmp_path_factory.mktemp("proof"))
    assert_encodes(encoding, models, n)
    assert encoding.size == encoding.lower_bound == brute.smallest_size(models, n, *quality)
    assert encoding.closed_share is None


def test_a_cover_of_too_few_hard_clauses_goes_back_to_the_loop(in_process, tmp_path):
    saved, save = [], SearchRecord.save_rows

    def spy(record, problem):
        saved.extend([problem] if problem else [])
        save(record, problem)

    with mock.patch.object(SearchRecord, "save_rows", spy):
        encoding = split_at_once(adder := optic.load(spec("full_adder")), "2,inf", tmp_path)
    assert len(saved) > 1 and (encoding.size, encoding.optimal) == (12, True)
    assert optic.check(encoding, adder).meets("2,inf")


def test_a_folder_of_version_1_goes_on_without_a_task(in_process, tmp_path):
    """Its `best.json` and its bounds above 30 were left out, so 32 must come from the subproblems."""
    folder = shutil.copytree(ROOT / "tests" / "stored" / "proof-1", tmp_path / "proof")
    with mock.patch.object(executors._Local, "submit", side_effect=AssertionError):
        encoding = optic.synthesize(optic.load(spec("add_3")), "min", resume=folder)
    assert (encoding.size, encoding.lower_bound) == (32, 32)


@settings(max_examples=examples(30))
@given(st.randoms(use_true_random=True))
@pytest.mark.slow
def test_a_damaged_record_is_redone(in_process, tmp_path_factory, rng):
    constraint, folder = optic.load(spec("full_adder")), tmp_path_factory.mktemp("proof")
    split_at_once(constraint, "2,inf", folder)
    for path in sorted(folder.iterdir()):
        data = bytearray(path.read_bytes())
        digits = [at for at, byte in enumerate(data) if byte in b"012345678"]
        if path.name == "best.json" or (path.name != "proof.json" and rng.random() < 0.7):
            for at in rng.sample(digits, min(5, len(digits))):
                data[at] += 1
            data = data.replace(b'"format_version":2', b'"format_version":1')
        path.write_bytes(data[: rng.choice([len(data), rng.randrange(len(data))])])
    encoding = split_at_once(constraint, "2,inf", folder)
    assert (encoding.size, encoding.lower_bound) == (12, 12)
    assert optic.check(encoding, constraint).meets("2,inf")


def test_a_folder_is_for_one_constraint_at_one_quality(tmp_path):
    assert optic.synthesize(optic.parse("var a, b \n encode = a ^ b"), "min", resume=tmp_path).size == 2
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(optic.InputError, match="another constraint"):
        optic.synthesize(optic.parse("var a, b \n encode = a == b"), "min", resume=tmp_path)
    with pytest.raises(optic.InputError, match=r"at the quality inf,1 \(min\), not 1,inf"):
        optic.synthesize(optic.parse("var a, b \n encode = a ^ b"), "pc", resume=tmp_path)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
    rewritten = optic.parse("var a, b \n encode = (a | b) & !(a & b)")
    assert optic.synthesize(rewritten, "min", resume=tmp_path).optimal


def test_a_folder_that_is_not_free_is_refused(tmp_path):
    constraint = optic.load(spec("mux"))
    with Folder(str(tmp_path)).opened(), pytest.raises(optic.InputError, match="another run is using"):
        optic.synthesize(constraint, resume=tmp_path)
    (tmp_path / "best.json").write_text("{}")
    with pytest.raises(optic.InputError, match="not from a proof"):
        optic.synthesize(constraint, resume=tmp_path)
    (tmp_path / "proof.json").write_text('{"format_version": 2}')
    with pytest.raises(optic.InputError, match="upgrade optic"):
        optic.synthesize(constraint, resume=tmp_path)
    with pytest.raises(optic.InputError, match="greedy"):
        optic.synthesize(constraint, resume=tmp_path, greedy=True)


def test_a_full_disk_keeps_the_best_encoding(in_process, tmp_path):
    constraint = optic.load(spec("full_adder"))
    appended, append = [], Folder.append

    def until_full(folder, kind, **fields):
        appended.append(fields)
        append(folder if len(appended) < 4 else Folder(str(tmp_path / "missing")), kind, **fields)

    with mock.patch.object(Folder, "append", until_full):
        stopped = split_at_once(constraint, "2,inf", tmp_path)
    assert not stopped.optimal and "cannot write" in " ".join(stopped.notes)
    assert optic.check(stopped, constraint).meets("2,inf")
    assert split_at_once(constraint, "2,inf", tmp_path).lower_bound == 12


def test_a_task_that_keeps_failing_ends_the_run(in_process, tmp_path):
    stopped = split_at_once(
        optic.load(spec("add_3")), "min", tmp_path, lambda *_: optic.LimitError("no memory")
    )
    assert not stopped.optimal and "no memory" in " ".join(stopped.notes)


@pytest.mark.slow
def test_the_bound_never_falls_after_a_kill_or_ctrl_c(tmp_path):
    folder, environment = tmp_path / "proof", at_start_up(tmp_path, HASTY)
    command = ["synth", spec("mult_3_5"), "-q", "urc", "--resume", folder, "--json"]
    killed = start(*command, env=environment)
    wait_for(lambda: folder.exists() and attempts_in(folder))
    killed.kill()
    killed.communicate()
    stored, count = json.loads((folder / "best.json").read_text()), len(attempts_in(folder))

    stopped = start(*command, env=environment)
    wait_for(lambda: len(attempts_in(folder)) > count + 1)
    os.kill(stopped.pid, signal.SIGINT)
    output, errors = stopped.communicate()
    result = json.loads(output)
    assert result["size"] <= stored["size"] and stored["lower_bound"] <= result["lower_bound"]
    assert 0 <= result["closed_share"] < 1 and "The same command goes on" in errors
    keys = [entry["subproblem"] for entry in attempts_in(folder)]
    assert len(keys) == len(set(keys))

    # These are calls, since a command's time limit would also count the reading of the spec.
    constraint = optic.load(spec("mult_3_5"))
    idle = optic.synthesize(constraint, "urc", resume=folder, progress=stop_at(math.inf))
    assert (idle.size, idle.lower_bound) == (result["size"], result["lower_bound"])
    brief = optic.synthesize(constraint, "urc", resume=folder, time_limit=0.01)
    assert brief.size <= result["size"] and brief.lower_bound >= result["lower_bound"]


def with_scripted_bounds(bounds, name, folder, **options):
    """Resume a multiplexer whose output has this `name`, with a worker that only reports the `bounds`.

    As at the quality `min`, a first and larger encoding comes before the worker has read the folder.
    """

    def incumbents(request, budget):
        yield Incumbent([*map(tuple, MUX), (-2, -3, 4)], 0)
        if bounds:
            Folder(request.folder).begin_run(str(request.quality), "the multiplexer")
            budget.send(ProofStanding())
            yield from (Incumbent(list(map(tuple, MUX)), bound) for bound in bounds)
        raise OutOfTime

    constraint = optic.parse(f"var s, a, b, {name} \n encode = {name} == ite(s, a, b)")
    with mock.patch("optic.synthesis.plain.incumbents", incumbents):
        return optic.synthesize(constraint, "min", resume=folder, **options)


@pytest.mark.parametrize("earlier_name", [None, "y", "renamed"])
def test_a_reported_bound_is_in_the_folder_wherever_ctrl_c_arrives(in_process, tmp_path, earlier_name):
    def interrupted(step):
        folder = tmp_path / str(step)
        earlier = reported = (
            with_scripted_bounds([2], earlier_name, folder).lower_bound if earlier_name else 0
        )
        paths = "synthesis/resuming.py", "synthesis/long_proofs/folder.py", "base/files.py"
        with contextlib.suppress(KeyboardInterrupt), interrupt_at(step, *paths) as lines:
            reported = with_scripted_bounds([1, 3], "y", folder).lower_bound
        assert with_scripted_bounds([0], "y", folder).lower_bound >= max(earlier, reported), lines[-1]
        assert reported >= earlier or earlier_name == "renamed", lines[-1]
        return reported, len(lines)

    undisturbed, steps = interrupted(None)
    assert undisturbed == 3
    # An interrupt inside an exception handler can leave that exception set for as long as its thread lives.
    with ThreadPoolExecutor(1) as thread:
        list(thread.map(interrupted, range(steps)))


def test_a_run_says_if_it_has_not_used_its_folder(in_process, tmp_path):
    def size_and_note(bounds, name):
        encoding = with_scripted_bounds(bounds, name, tmp_path)
        return encoding.size, "before it had listed the prime implicates" in encoding.notes[-1]

    assert size_and_note([], "y") == (5, True) and not list(tmp_path.iterdir())
    assert size_and_note([2], "y") == size_and_note([], "y") == (4, False)
    assert size_and_note([], "renamed") == (5, True)


def test_a_run_that_cannot_claim_its_folder_names_only_that_cause(in_process, tmp_path):
    with mock.patch.object(Folder, "append", side_effect=optic.LimitError("the disk is full")):
        *_, cause, last = with_scripted_bounds([2], "y", tmp_path).notes
    assert "the disk is full" in cause and last == f"This result is not recorded in {tmp_path}."


def test_a_callback_that_stops_at_the_stored_result_gets_that_result(in_process, tmp_path):
    with_scripted_bounds([2], "y", tmp_path)
    stopped = with_scripted_bounds([3], "y", tmp_path, progress=stop_at(4))
    assert (stopped.size, stopped.lower_bound, stopped.interrupted) == (4, 2, True)


@pytest.mark.parametrize("has_own_result", [True, False])
def test_a_run_that_exports_its_bound_keeps_the_folder_s_clauses(in_process, tmp_path, has_own_result):
    constraint, folder, path = optic.load(spec("add_3")), tmp_path / "proof", tmp_path / "certificate.json"
    assert optic.synthesize(constraint, "min", resume=folder).size == 32
    incumbents = plain.incumbents

    def stopped_early(request, budget):
        if has_own_result:
            yield (first := next(incumbents(request, budget)))
            assert len(first.clauses) > 32
        raise OutOfTime

    with mock.patch.object(plain, "incumbents", stopped_early):
        encoding = optic.synthesize(constraint, "min", resume=folder, certificate=path)
    assert encoding.size == 32 and not encoding.optimal
    assert run("verify", path, "--spec", spec("add_3")).returncode == 0


def test_the_rows_of_another_search_are_not_used(in_process, tmp_path):
    constraint = optic.load(spec("add_3"))
    split_at_once(constraint, "min", weak := tmp_path / "weak")
    split_at_once(constraint, "urc", strong := tmp_path / "strong")
    shutil.copy(next(strong.glob("rows-*")), next(weak.glob("rows-*")))
    shutil.copy(strong / "best.json", weak / "best.json")
    shutil.copy(strong / "log.jsonl", weak / "log.jsonl")
    assert split_at_once(constraint, "min", weak).lower_bound == 32


def test_a_user_s_own_files_are_not_overwritten(tmp_path):
    for name in ("log.jsonl", "best.json"):
        (tmp_path / name).write_text('{"mine": 1}')
        with pytest.raises(optic.InputError, match="not from a proof"):
            optic.synthesize(optic.load(spec("mux")), resume=tmp_path)
    assert {path.read_text() for path in tmp_path.iterdir()} == {'{"mine": 1}'}


def test_a_folder_stays_its_owner_s_when_its_first_file_is_damaged(tmp_path):
    optic.synthesize(optic.load(spec("full_adder")), "urc", resume=tmp_path)
    (tmp_path / "proof.json").write_text("x")
    for quality, cause in [("urc", "another constraint"), ("pc", "at the quality")]:
        with pytest.raises(optic.InputError, match=cause):
            optic.synthesize(optic.load(spec("mux")), quality, resume=tmp_path)
    assert optic.synthesize(optic.load(spec("full_adder")), "urc", resume=tmp_path).size == 10


def test_dont_cares_make_another_constraint_even_if_they_are_all_the_non_models(tmp_path):
    optic.synthesize(optic.parse("var a, b \n encode = a ^ b"), "min", resume=tmp_path)
    with pytest.raises(optic.InputError, match="another constraint"):
        optic.synthesize(
            optic.parse("var a, b \n encode = a ^ b \n dontcare = a == b"), "min", resume=tmp_path
        )


def test_renamed_variables_keep_the_stored_result(in_process, tmp_path):
    text = (ROOT / spec("full_adder")).read_text()
    split_at_once(optic.parse(text), "2,inf", tmp_path)
    with mock.patch.object(resumable_search.LongProofs, "steps", side_effect=optic.LimitError("stopped")):
        renamed = optic.synthesize(optic.parse(text.replace("cin", "c")), "2,inf", resume=tmp_path)
    assert (renamed.size, renamed.lower_bound) == (12, 12) and "c" in renamed.variables


def test_a_line_of_an_unknown_kind_is_skipped(in_process, tmp_path):
    split_at_once(constraint := optic.load(spec("full_adder")), "2,inf", tmp_path)
    Folder(str(tmp_path)).append("remark", text="from a later release")
    (tmp_path / "best.json").unlink()
    assert split_at_once(constraint, "2,inf", tmp_path).lower_bound == 12


def test_an_exported_bound_comes_from_the_exported_rows(in_process, tmp_path):
    folder, path = tmp_path / "proof", tmp_path / "bound.wcnf"
    split_at_once(constraint := optic.load(spec("full_adder")), "2,inf", folder)
    next(folder.glob("rows-*")).unlink()
    encoding = optic.synthesize(constraint, "2,inf", resume=folder, wcnf=path)
    with RC2(WCNF(from_file=str(path))) as solver:
        solver.compute()
        assert solver.cost == encoding.lower_bound == 12


def test_the_advice_for_a_wide_constraint_does_not_combine_a_long_proof_with_auxiliaries(tmp_path):
    adder = optic.parse("var a[32], b[32], s[33] \n encode = s == a + b")
    with pytest.raises(optic.LimitError, match="use aux='auto' in place of resume"):
        optic.synthesize(adder, resume=tmp_path)
