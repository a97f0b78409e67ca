"""Batches: locally, resumed, and on a real Dask cluster on loopback."""

import csv
import os
import shutil
import signal
import subprocess
import sys

from distributed import Client
from helpers import OPTIC, ROOT, at_start_up, is_running, is_valid, run, spec, start, wait_for

import optic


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


def test_resuming_after_a_kill_and_after_changes(tmp_path):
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


def test_a_cluster_that_loses_a_worker(tmp_path):
    def dask(module, *options):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.{module}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            *options,
        ]
        address = ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", str(tmp_path / "scheduler.json")]
        return subprocess.Popen([*command, *address], stderr=subprocess.DEVNULL, cwd=tmp_path)

    processes = [dask("dask_scheduler", "--port", "0")]
    processes += [dask("dask_worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
    try:
        with Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            pids = client.run(os.getpid)
            names = ["des_s1", "count_7_to_3", "mux", "full_adder"]
            arguments = [*map(spec, names), "-q", "min", "--time-limit", "5", "-o", str(tmp_path / "out")]
            processes.append(
                subprocess.Popen([*OPTIC, "batch", *arguments, "--scheduler", client.scheduler.address])
            )
            busy = wait_for(lambda: [worker for worker, tasks in client.processing().items() if tasks])
            os.kill(pids[busy[0]], signal.SIGKILL)
            assert processes[-1].wait(180) == 0
    finally:
        for process in processes:
            process.kill()
            process.wait()
    for name, row in zip(names, summary(tmp_path / "out"), strict=True):
        assert optic.check(tmp_path / "out" / row["output"], optic.load(spec(name))).equivalent


# The worker notes its process number once it has sent a result and gone on to search.
SEARCHING = """
import os
from optic.synthesis.search import Search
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
