"""What the README, the manual, the notebook and scripts/ show still works."""

import doctest
import os
import re
import subprocess
import sys
from dataclasses import fields, is_dataclass

import nbformat
import pytest
from helpers import ROOT, spec
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient
from pysat.solvers import SolverNames

import optic

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def python(*arguments):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "scripts")}
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, check=True, env=environment
    ).stdout


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.stem
)
@pytest.mark.slow
def test_commands_print_what_is_shown(page, tmp_path):
    for folder in ("specs", "docs"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            script = f'optic() {{ "$PYTHON" -m optic "$@"; }}; {command.replace("scripts/run", "optic")}'
            done = subprocess.run(
                ["bash", "-c", script],
                cwd=tmp_path,
                env={**os.environ, "PYTHON": sys.executable},
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
            printed = re.sub("optic: compiling.*\n", "", done.stdout)
            assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), (command, printed)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.stem
)
@pytest.mark.slow
def test_python_sessions_give_what_is_shown(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    test = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(test).failed == 0


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    links = [
        (page.parent / file if file else page, anchor)
        for page in [*PAGES, *(ROOT / "results").rglob("*.md")]
        for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text())
    ]
    assert links and [target for target, _ in links if not target.exists()] == []
    assert [(target, anchor) for target, anchor in links if anchor and anchor not in anchors(target)] == []


@pytest.mark.slow
def test_the_examples():
    assert re.findall(r"(\d) colours", python(ROOT / "docs" / "examples" / "colouring.py")) == ["4"] * 3
    without, with_relevancy = map(
        int, re.findall(r"(\d+) theory calls", python(ROOT / "docs" / "examples" / "theory.py"))
    )
    assert with_relevancy < without


TOUR_SHOWS = ["64 smallest encodings", "45 literals at quality 2,inf, proved fewest", "without it, given"]
TOUR_SHOWS += [
    "Implication graph",
    "are redundant",
    "data:image/png",
    "CaDiCaL&#x27;s preprocessor",
    "[3, 3]",
    "3413",
]


@pytest.mark.slow
def test_the_tour_is_stored_with_its_outputs_and_runs():
    def shows_everything(notebook):
        shown = "".join(str(cell.get("outputs")) for cell in notebook.cells)
        return all(piece in shown for piece in TOUR_SHOWS)

    stored = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)
    assert shows_everything(stored)
    assert shows_everything(NotebookClient(stored, timeout=200).execute())


@pytest.mark.slow
def test_interrupting_a_kernel_keeps_the_best_result():
    manager, client = start_new_kernel()
    try:
        client.execute(
            f"import optic; print(optic.synthesize(optic.load({spec('des_s1')!r}), 'min', time_limit=None))"
        )
        while "lower bound" not in str(client.get_iopub_msg(timeout=120)["content"].get("data")):
            pass
        manager.interrupt_kernel()
        while (message := client.get_iopub_msg(timeout=120))["msg_type"] not in ("stream", "error"):
            pass
        assert "clauses at quality inf,1 (min), not proved smallest" in message["content"]["text"]
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.parametrize(
    "study", ["factoring", "sudoku", "md5", "knapsack", "sums", "blasting", "inprocessing"]
)
@pytest.mark.slow
def test_the_quick_mode_of_each_study(study, tmp_path):
    if study in ("md5", "blasting") and not hasattr(SolverNames, "kissat404"):
        pytest.skip("this PySAT has no Kissat")
    row = {"sums": "cadical195 | adders", "inprocessing": "no inprocessing | min"}.get(
        study, "cadical195 | tseitin"
    )
    assert f"| {row} |" in python("-m", f"studies.{study}", "--out", tmp_path)
    assert "timeout" not in (tmp_path / f"{study}.csv").read_text() and (tmp_path / f"{study}.png").exists()


def test_the_reference_has_every_public_name():
    page = (ROOT / "docs" / "reference" / "python.md").read_text()
    assert all(getattr(optic, name) for name in optic.__all__)
    assert set(re.findall(r":: optic\.(\w+)$", page, re.MULTILINE)) == {*optic.__all__} - {"__version__"}


@pytest.mark.parametrize("name", [name for name in optic.__all__ if is_dataclass(getattr(optic, name))])
def test_the_docstring_of_a_public_class_names_its_fields(name):
    kind = getattr(optic, name)
    named = " ".join(
        re.findall(r"^ +([\w, ]+):", kind.__doc__, re.MULTILINE) + re.findall("`(.*?)`", kind.__doc__)
    )
    public = {field.name for field in fields(kind) if not field.name.startswith("_")}
    assert public - set(re.findall(r"\w+", named)) == set()


def test_the_contents_list_every_page():
    contents = (ROOT / "docs" / "README.md").read_text()
    pages = [page.relative_to(ROOT / "docs").as_posix() for page in (ROOT / "docs").glob("*/*.md")]
    assert pages and [page for page in pages if f"]({page})" not in contents] == []


def test_the_citation_is_of_this_version():
    assert f"\nversion: {optic.__version__}\n" in (ROOT / "CITATION.cff").read_text()
