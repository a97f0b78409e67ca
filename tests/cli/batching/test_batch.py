"""`optic batch`: run locally, resumed, and on a real Dask cluster on loopback."""

import csv
import json
import os
import pty
import select
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest
from distributed import Client
from helpers import OPTIC, ROOT, at_start_up, is_running, is_valid, run, spec, start, wait_for

import optic
from optic import cli
from optic.base import files


def summary(folder):
    with open(folder / "summary.csv", newline="") as file:
        return list(csv.DictReader(file))


def test_a_bad_file_costs_only_its_own_jobs(tmp_path):
    (tmp_path / "=bad.bool").write_text("encode = x")
    (tmp_path / "mux.bool").write_text("var a\nencode = a")
    done = run(
        "batch",
        "=bad.bool",
        "gone.bool",
        "mux.bool",
        spec("mux"),
        "-q",
        "pc",
        "min",
        "-o",
        "out",
        cwd=tmp_path,
    )
    rows = summary(tmp_path / "out")
    assert done.returncode == 2 and [row["clauses"] for row in rows] == ["", "", "", "", "1", "1", "6", "4"]
    assert rows[0]["file"] == "'=bad.bool" and "unknown name" in rows[0]["error"]
    assert optic.check(tmp_path / "out" / rows[6]["output"], optic.load(spec("mux"))).meets("pc")


@pytest.mark.slow
def test_a_resumed_batch_redoes_only_unfinished_or_changed_jobs(tmp_path):
    shutil.copy(spec("mux"), tmp_path)
    arguments = [
        "batch",
        "mux.bool",
        spec("full_adder"),
        spec("des_s1"),
        "-q",
        "min",
        "-o",
        "out",
        "--jobs",
        "1",
    ]
    with subprocess.Popen([*OPTIC, *arguments], cwd=tmp_path) as process:
        wait_for((tmp_path / "out" / "full_adder.inf_1.json").exists)
        process.kill()

    def rewritten():
        before = {path.name: path.stat().st_mtime_ns for path in tmp_path.glob("out/*.cnf")}
        assert run(*arguments, "--time-limit", 3, cwd=tmp_path).returncode == 0
        return {
            p.name.split(".")[0]
            for p in tmp_path.glob("out/*.cnf")
            if before.get(p.name) != p.stat().st_mtime_ns
        }

    assert rewritten() == {"des_s1"}
    assert rewritten() == set()
    (tmp_path / "mux.bool").write_text("var a\nencode = a")
    (tmp_path / "out" / "full_adder.inf_1.cnf").write_text("1 0")
    assert rewritten() == {"mux", "full_adder"}
    assert summary(tmp_path / "out")[0]["clauses"] == "1"


def test_a_folder_of_format_version_1_resumes(tmp_path):
    shutil.copytree(ROOT / "tests" / "stored" / "batch-1", tmp_path / "out")
    done = run("batch", "out/gate.bool", "-o", "out", cwd=tmp_path)
    assert done.returncode == 0 and "1 of 1 jobs are finished already" in done.stderr


# With this start-up code, a worker records its process id once it has sent a result and gone on to search.
SEARCHING = """
import os
from optic.synthesis.minimization.method_choice import Search
step = Search.step
def noted(self, early):
    open(os.path.join(os.path.dirname(__file__), f"searching-{os.getpid()}"), "w").close()
    step(self, early)
Search.step = noted
"""


def searching(folder):
    return [int(path.name.split("-")[1]) for path in folder.glob("searching-*")]


def test_ctrl_c_stops_the_jobs_and_keeps_their_best(tmp_path):
    names = ["des_s1", "aes_ddt", "mux"]
    options = ["-q", "min", "--time-limit", "inf", "--jobs", 1, "-o", tmp_path / "out"]
    with start("batch", *map(spec, names), *options, env=at_start_up(tmp_path, SEARCHING)) as process:
        try:
            (worker,) = wait_for(lambda: searching(tmp_path))
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 130 and not is_running(worker)
    assert [row["status"] for row in summary(tmp_path / "out")] == ["interrupted", "not run", "not run"]
    assert is_valid((tmp_path / "out" / "des_s1.inf_1.cnf").read_text(), "des_s1", "min")


@pytest.mark.parametrize(
    ("extension", "is_local"),
    [(".cnf", True), (".json", True), pytest.param(".json", False, marks=pytest.mark.slow)],
)
def test_ctrl_c_does_not_cost_the_job_whose_files_are_being_written(
    request, tmp_path, capsys, extension, is_local
):
    write, interrupts = files.write, [KeyboardInterrupt]

    def interrupted_once(path, content):
        if path.endswith(extension) and interrupts:
            raise interrupts.pop()
        write(path, content)

    command = ["batch", spec("mux"), "-o", str(tmp_path)]
    if not is_local:
        (running := request.getfixturevalue("cluster")).add_worker()
        command += ["--scheduler", running.client.scheduler.address]
    with mock.patch.object(files, "write", interrupted_once):
        assert cli.main(command) == 130
    assert [(row["clauses"], row["status"]) for row in summary(tmp_path)] == [("6", "proved")]
    assert cli.main(command) == 0 and "1 of 1 jobs are finished already" in capsys.readouterr().err


def test_ctrl_c_as_the_jobs_are_handed_out_stops_those_that_have_begun(tmp_path):
    submit, begun = ThreadPoolExecutor.submit, []

    def only_one(threads, *call):
        if begun:
            wait_for(begun[0].running)
            raise KeyboardInterrupt
        begun.append(submit(threads, *call))
        return begun[0]

    options = ["-q", "min", "--time-limit", "60", "-o", str(tmp_path)]
    with mock.patch.object(ThreadPoolExecutor, "submit", only_one):
        assert cli.main(["batch", spec("aes_ddt"), spec("mux"), *options]) == 130
    done = begun[0].result()
    assert done.encoding.interrupted if done.encoding else done.error == "interrupted"


def test_every_job_is_stored_when_nothing_reads_the_messages(tmp_path):
    """That happens to `optic batch ... 2>&1 | tee log`, since Ctrl-C ends `tee` too."""
    read_end, write_end = os.pipe()
    os.close(read_end)
    with start("batch", spec("mux"), "-q", "pc", "min", "-o", tmp_path, stderr=write_end) as process:
        os.close(write_end)
        process.communicate()
    assert process.returncode == 0 and [row["clauses"] for row in summary(tmp_path)] == ["6", "4"]


@pytest.mark.slow
def test_a_result_of_the_release_that_misread_its_input_is_redone(tmp_path):
    """Release 0.1.0 skipped the phase line, so both PLAs are given the record of the one without it."""
    for name, phase in (("plain", ""), ("phased", "#.phase 0\n")):
        (tmp_path / f"{name}.pla").write_text(f".i 2\n.o 1\n{phase}11 1\n")
    arguments = ["batch", "plain.pla", "phased.pla", "-o", "."]
    run(*arguments, cwd=tmp_path)
    old = json.loads((tmp_path / "plain.1_inf.json").read_text())
    del old["batch"]["readers"]
    (tmp_path / "plain.1_inf.json").write_text(json.dumps(old))
    old["batch"]["input"] = json.loads((tmp_path / "phased.1_inf.json").read_text())["batch"]["input"]
    (tmp_path / "phased.1_inf.json").write_text(json.dumps(old))
    shutil.copy(tmp_path / "plain.1_inf.cnf", tmp_path / "phased.1_inf.cnf")
    assert "1 of 2 jobs are finished" in run(*arguments, cwd=tmp_path).stderr
    assert [row["clauses"] for row in summary(tmp_path)] == ["2", "1"]


WITHOUT_OPTIC = "import sys; sys.modules['optic'] = None"


class Cluster:
    """A real scheduler on loopback, to which a test adds workers."""

    def __init__(self, folder, code=""):
        self.folder, self.processes = folder, []
        self._start("dask_scheduler", "--port", "0", env=at_start_up(folder, code))
        self.client = Client(scheduler_file=str(folder / "scheduler.json"), timeout=120)

    def _start(self, module, *options, env=None):
        command = [sys.executable, "-m", f"distributed.cli.{module}", "--host", "127.0.0.1", "--no-dashboard"]
        address = [
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            str(self.folder / "scheduler.json"),
        ]
        self.processes.append(
            subprocess.Popen(
                [*command, *options, *address], stderr=subprocess.DEVNULL, cwd=self.folder, env=env
            )
        )

    def add_worker(self, code=SEARCHING):
        self._start("dask_worker", "--no-nanny", "--nthreads", "1", env=at_start_up(self.folder, code))

    def batch(self, names, seconds, **options):
        arguments = ["-q", "min", "--time-limit", seconds, "-o", self.folder / "out"]
        self.processes.append(
            start(
                "batch",
                *map(spec, names),
                *arguments,
                "--scheduler",
                self.client.scheduler.address,
                **options,
            )
        )
        return self.processes[-1]


@pytest.fixture
def cluster(tmp_path, request):
    running = Cluster(tmp_path, getattr(request, "param", ""))
    yield running
    running.client.close()
    for process in running.processes:
        process.kill()
        process.communicate()


@pytest.mark.slow
def test_a_cluster_batch_survives_the_loss_of_a_worker(cluster, tmp_path):
    cluster.add_worker()
    cluster.add_worker()
    cluster.client.wait_for_workers(2, timeout=120)
    pids, names = cluster.client.run(os.getpid), ["des_s1", "count_7_to_3", "mux", "full_adder"]
    process = cluster.batch(names, 4)
    busy = wait_for(lambda: [worker for worker, tasks in cluster.client.processing().items() if tasks])
    os.kill(pids[busy[0]], signal.SIGKILL)
    assert process.wait(180) == 0
    for name, row in zip(names, summary(tmp_path / "out"), strict=True):
        assert optic.check(tmp_path / "out" / row["output"], optic.load(spec(name))).equivalent


@pytest.mark.slow
def test_a_cluster_batch_waits_for_workers_shows_progress_and_keeps_its_best_on_ctrl_c(cluster, tmp_path):
    screen, terminal = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    process = cluster.batch(["des_s1", "mult_3_5"], "inf", stderr=terminal, env=environment)
    os.close(terminal)

    def shows(text):
        shown, deadline = b"", time.monotonic() + 120
        while text not in shown:
            assert select.select([screen], [], [], 120)[0] and time.monotonic() < deadline, shown[-500:]
            shown += os.read(screen, 4096)

    shows(b"waiting for workers")
    cluster.add_worker()
    shows(b" s, lower bound")
    (worker,) = wait_for(lambda: searching(tmp_path))
    process.send_signal(signal.SIGINT)
    shows(b"not proved smallest")
    assert process.wait(60) == 130 and not is_running(worker)
    os.close(screen)
    rows = sorted(summary(tmp_path / "out"), key=lambda row: row["status"])
    assert [row["status"] for row in rows] == ["interrupted", "not run"]
    assert optic.check(tmp_path / "out" / rows[0]["output"], optic.load(rows[0]["file"])).equivalent
    wait_for(lambda: not any(cluster.client.processing().values()))


@pytest.mark.slow
def test_a_cluster_stops_computing_for_a_batch_that_was_killed(cluster, tmp_path):
    cluster.add_worker()
    process = cluster.batch(["des_s1"], "inf")
    (worker,) = wait_for(lambda: searching(tmp_path))
    process.kill()
    wait_for(lambda: not is_running(worker))


@pytest.mark.parametrize(
    ("cluster", "who"), [("", "worker"), (WITHOUT_OPTIC, "scheduler")], indirect=["cluster"]
)
@pytest.mark.slow
def test_a_scheduler_or_worker_without_optic_is_reported(cluster, who):
    cluster.add_worker(WITHOUT_OPTIC)
    process = cluster.batch(["mux"], 5)
    said = process.communicate(timeout=100)[1]
    assert process.returncode == 2 and f"the Dask {who}" in said and "cannot import optic" in said
    cluster.client.wait_for_workers(1, timeout=100)


@pytest.mark.slow
def test_a_scheduler_that_dies_shows_no_traceback(cluster, tmp_path):
    cluster.add_worker()
    process = cluster.batch(["des_s1"], "inf")
    wait_for(lambda: searching(tmp_path))
    cluster.client.close()
    cluster.processes[0].kill()
    said = process.communicate(timeout=100)[1]
    assert process.returncode == 3 and "the Dask scheduler has gone" in said and "Traceback" not in said


@pytest.mark.slow
def test_each_value_of_a_constant_gets_a_job_and_a_column(tmp_path):
    (tmp_path / "ones.bool").write_text("n = 1 \n m = 1 \n var x[n * m] \n encode = count(x) == n * m")
    settings = ["--set", "n=2", "--set", "m=2", "--set", "n=3", "--set", "n=2"]
    assert run("batch", "ones.bool", *settings, "-o", "out", cwd=tmp_path).returncode == 0
    rows = [(row["n"], row["clauses"], row["output"]) for row in summary(tmp_path / "out")]
    assert rows == [("2", "4", "ones.n=2.1_inf.cnf"), ("3", "6", "ones.n=3.1_inf.cnf")]
    assert (
        "2 of 2 jobs are finished" in run("batch", "ones.bool", *settings, "-o", "out", cwd=tmp_path).stderr
    )


def test_a_range_gives_a_job_for_each_width(tmp_path):
    (tmp_path / "parity.bool").write_text("n = 2 \n var x[n] \n encode = count(x) % 2 == 1")
    assert run("batch", "parity.bool", "--set", "n=2..4", "-o", "out", cwd=tmp_path).returncode == 0
    with (tmp_path / "out" / "summary.csv").open() as summary:
        rows = [(row["n"], row["clauses"], row["literals"]) for row in csv.DictReader(summary)]
    assert rows == [("2", "2", "4"), ("3", "4", "12"), ("4", "8", "32")]
    for command, values, message in [
        ("batch", "n=4..2", "must rise"),
        ("synth", "n=2..4", "takes one value"),
    ]:
        refused = run(command, "parity.bool", "--set", values, "-o", "other", cwd=tmp_path)
        assert refused.returncode == 2 and message in refused.stderr


@pytest.mark.slow
def test_a_long_proof_on_a_cluster_survives_the_loss_of_a_worker(cluster, tmp_path):
    cluster.add_worker("")
    cluster.add_worker("")
    cluster.client.wait_for_workers(2, timeout=120)
    pids, address = cluster.client.run(os.getpid), cluster.client.scheduler.address
    hasty = (
        "import optic.synthesis.long_proofs.resumable_search as s\n"
        "s._QUIET_SECONDS = s._QUIET_SECONDS_PER_CLAUSE = 0"
    )
    (tmp_path / "caller").mkdir()
    arguments = ["synth", spec("add_4"), "-q", "min", "--scheduler", address, "--json"]
    cluster.processes.append(process := start(*arguments, env=at_start_up(tmp_path / "caller", hasty)))
    busy = wait_for(lambda: [worker for worker, tasks in cluster.client.processing().items() if tasks])
    os.kill(pids[busy[0]], signal.SIGKILL)
    result = json.loads(process.communicate(timeout=180)[0])
    assert result["size"] == result["lower_bound"] == optic.synthesize(optic.load(spec("add_4")), "min").size
