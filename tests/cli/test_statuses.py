"""Every way to reach each exit status. The command runs in the test's own process."""

import pytest
from helpers import MUX, spec

import optic
from optic.cli import main
from optic.formats.clausal import dimacs
from optic.synthesis.minimization.method_choice import Search

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("optic.base.workers.pool.warm_up", lambda job: None)
    (tmp_path / "mux.cnf").write_text(dimacs.clause_lines(MUX))
    (tmp_path / "bad.bool").write_text("encode = x")


def failing_search(monkeypatch, error):
    def step(self, early):
        raise error

    monkeypatch.setattr(Search, "step", step)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["synth", spec("mux")], 0),
        (["synth", "bad.bool"], 2),
        (["frontier", spec("mux")], 0),
        (["--greedy", spec("mux")], 0),
        (["check", "mux.cnf"], 0),
        (["check", "mux.cnf", "-q", "2,inf", "--spec", spec("mux")], 0),
        (["check", "mux.cnf", "-q", "pc"], 1),
        (["check", "mux.cnf", "--spec", spec("ult_gadget")], 1),
        (["batch", spec("mux"), "-o", "out"], 0),
        (["batch", spec("mux"), "bad.bool", "-o", "out"], 2),
        (["batch", spec("mux"), "gone.bool", "-o", "out"], 2),
        (["nonsense"], 2),
        ([], 2),
    ],
)
def test_exit_status_for_good_and_bad_input(arguments, status):
    assert main(arguments) == status


@pytest.mark.parametrize(
    ("error", "with_result", "without"),
    [
        (optic.LimitError("too large"), 0, 3),
        (MemoryError(), 0, 3),
        (KeyboardInterrupt(), 130, 130),
        (AttributeError(), 70, 70),
        (optic.InternalError("a failed check"), 70, 70),
    ],
)
@pytest.mark.parametrize("command", ["synth", "approx", "batch"])
def test_exit_status_and_output_when_the_search_fails(
    command, error, with_result, without, monkeypatch, capsys, tmp_path
):
    """At `min` there is a result before the search begins, and at `pc` there is none."""
    failing_search(monkeypatch, error)
    if command == "batch" and isinstance(error, KeyboardInterrupt):
        with_result, without = 0, 3  # Only the job is interrupted. test_batch.py sends a real signal.
    for qp, qc, status in (("inf", "1", with_result), ("1", "inf", without)):
        arguments = {
            "synth": ["synth", spec("mux"), "-q", f"{qp},{qc}"],
            "approx": ["--approx", qp, qc, spec("mux")],
            "batch": ["batch", spec("mux"), "-q", f"{qp},{qc}", "-o", "out"],
        }[command]
        assert main(arguments) == status
        printed = capsys.readouterr()
        written = (
            (tmp_path / "out" / f"mux.{qp}_{qc}.cnf").exists() if command == "batch" else bool(printed.out)
        )
        assert written == (qp == "inf") and ("Traceback" in printed.err) == (status == 70)
        assert ", proved smallest" not in printed.out + printed.err


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (MemoryError(), 3),
        (RuntimeError("can't start new thread"), 3),
        (KeyError(), 70),
        (OSError(9, "bad"), 70),
    ],
)
def test_exit_status_when_the_main_process_fails(error, status, monkeypatch):
    def read(*_):
        raise error

    monkeypatch.setattr("optic.formats.loading.read", read)
    assert main(["synth", spec("mux")]) == main(["batch", spec("mux"), "-o", "out"]) == status
