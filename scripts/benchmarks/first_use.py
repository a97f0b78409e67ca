"""How long a newcomer waits: from a clean clone, on empty caches, and from the wheel."""

import statistics
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from benchmarks.measuring import ROOT, Bench, measured

_PIP = ("-m", "pip", "install", "--disable-pip-version-check", "-q")
_FIRST_COMMAND = ("synth", ROOT / "specs" / "full_adder.bool", "--quality", "2,inf")


def _seconds(*command: object) -> float:
    run = measured(command)
    if run.status != 0:
        raise SystemExit(f"{' '.join(map(str, command))} ended with status {run.status}: {run.errors}")
    return run.seconds


def _median(task: Callable[[Path], float]) -> float:
    """Return the median seconds of three runs of `task`, each in an empty folder of its own."""

    def once() -> float:
        with tempfile.TemporaryDirectory() as folder:
            return task(Path(folder))

    return statistics.median(once() for _ in range(3))


def _dependencies(folder: Path) -> float:
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return _seconds(sys.executable, "-m", "venv", folder) + _seconds(
        folder / "bin" / "python", *_PIP, *wanted
    )


def _clean_clone(folder: Path) -> float:
    subprocess.run(["git", "clone", "-q", ROOT, folder], check=True)
    return _seconds("env", f"OPTIC_CACHE={folder / 'cache'}", folder / "scripts" / "run", *_FIRST_COMMAND)


def _on_empty_caches(arguments: Sequence[object], *settings: str) -> float:
    def task(folder: Path) -> float:
        empty = (f"NUMBA_CACHE_DIR={folder}", f"OPTIC_CACHE={folder}")
        return _seconds("env", *empty, *settings, sys.executable, "-P", "-m", "optic", *arguments)

    return _median(task)


def first_use(bench: Bench) -> None:
    difference_table = bench.optic("sbox", "c56b90ad3ef84712", "--table", "ddt").output
    jobs: dict[str, Sequence[object]] = {
        "the full adder at 2,inf": _FIRST_COMMAND,
        "a comparison of 64 bits with `--aux auto`": ("synth", bench.spec("wide/less_64"), "--aux", "auto"),
        "PRESENT's difference table at `min`": (
            "synth",
            bench.scratch("ddt.bool", difference_table),
            "-q",
            "min",
        ),
        "`solve inverse.smt2`": ("solve", ROOT / "docs" / "examples" / "inverse.smt2"),
        "PRESENT's S-box at `pc`": ("synth", bench.spec("present")),
        "PRESENT's S-box at `min`": ("synth", bench.spec("present"), "-q", "min"),
        "add_4 at 2,inf": ("synth", bench.spec("add_4"), "-q", "2,inf"),
        "the multiplexer with `--aux auto`": ("synth", bench.spec("mux"), "--aux", "auto"),
        "add_3 with `--aux auto`": ("synth", bench.spec("add_3"), "--aux", "auto"),
    }

    def rows(installed: Path) -> Iterator[Sequence[object]]:
        for name, arguments in jobs.items():
            warm = statistics.median(bench.optic(*arguments).seconds for _ in range(3))
            yield (
                name,
                warm,
                _on_empty_caches(arguments),
                _on_empty_caches(arguments, f"PYTHONPATH={installed}"),
            )
        yield "`optic prepare`", "", _on_empty_caches(["prepare"]), ""
        yield "a virtual environment with only the dependencies", "", _median(_dependencies), ""
        yield "the README's first command, from a clean clone", "", _median(_clean_clone), ""

    method = (
        "Each figure is the median seconds of three runs. The first column of figures is measured after "
        "`optic prepare`. The second is for a clone that has no compiled kernels and no cached gadgets. The "
        "third is for the wheel of `scripts/build-wheel`, which comes with compiled kernels, and again "
        "without cached gadgets."
    )
    header = ["job", "after `optic prepare`", "with empty caches", "from the wheel"]
    with tempfile.TemporaryDirectory() as folder:
        _seconds(ROOT / "scripts" / "build-wheel", folder)
        (wheel,) = Path(folder).glob("*.whl")
        _seconds(
            sys.executable, *_PIP, "--no-deps", "--target", installed := Path(folder, "installed"), wheel
        )
        bench.table("first_use", method, header, rows(installed))
