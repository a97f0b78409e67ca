"""The README's figures are those of the tables in results/, and the record encodings there are right."""

import re
import statistics
from itertools import chain

import pytest
from helpers import ROOT, spec

import optic

RESULTS = ROOT / "results"


def table_rows(name):
    lines = (RESULTS / name).read_text().splitlines()
    header, _, *rows = ([cell.strip() for cell in line[1:-1].split("|")] for line in lines if line[:1] == "|")
    return [dict(zip(header, row, strict=True)) for row in rows]


def row_of(name, **cells):
    (row,) = (row for row in table_rows(name) if cells.items() <= row.items())
    return row


def record(name):
    row = row_of("records.md", spec=name, quality="inf,1")
    return [row["clauses"], row["published clauses"].split()[0]]


def ends(rows, column):
    return [min(row[column] for row in rows), max(row[column] for row in rows)]


def figures():
    """Yield the words of each row of the README's table, with the numbers that its table gives for it."""
    yield "AES's S-box", record("aes")
    yield "its difference table", record("aes_ddt")
    yield "that table with weights", record("aes_ddt_weighted")
    yield "DES's first S-box", record("des_s1")
    count = row_of("auxiliaries.md", spec="count_7_to_3")
    yield "7-bit population count", [count["clauses"], count["published clauses"]]
    proof = row_of("families.md", spec="alldiff_4", quality="1,inf")
    assert proof["proved smallest"] == "yes"
    (hours,) = re.findall(r"published (\d+) hours for `alldiff_4`", (RESULTS / "families.md").read_text())
    yield "all-different on 4 values", [int(float(proof["seconds"])) + 1, hours]
    yield "five circuits", [round(float(table_rows("genpce.md")[-1]["speed-up"]))]
    yield "eight cardinality", ends([row for row in table_rows("counts.md") if "*" in row["k of n"]], "ratio")
    yield "six pseudo-Boolean", ends(table_rows("sums.md"), "ratio")
    scripts = table_rows("unseen.md")[:-1]
    median = statistics.median(float(row["ratio"]) for row in scripts)
    yield f"{len(scripts)} generated SMT-LIB", [*ends(scripts, "ratio"), f"{median:.2f}"]
    *models, means = table_rows("models.md")
    solvers = list(means)[2:]
    answered = [sum(model[solver] != "-" for model in models) for solver in solvers]
    seconds = [f"{float(means[solver]):.1f}" for solver in solvers]
    yield f"{len(models)} CPMpy models", list(chain(*zip(answered, seconds, strict=True)))


def test_every_figure_of_the_readme_is_that_of_its_table():
    section = (ROOT / "README.md").read_text().split("## Figures")[1].split("\n## ")[0]
    rows = re.findall(r"^\| \[(.*?)\]\(.*?\) \|(.*)", section, re.MULTILINE)
    for (task, cells), (words, numbers) in zip(rows, figures(), strict=True):
        shown = re.findall(r"\d[\d.]*", re.sub(r"(?<=\d),", "", cells))
        assert words in task and shown == [str(number).replace(",", "") for number in numbers]


def test_the_readme_has_the_sizes_of_the_paper_s_multiplier():
    sizes = [
        row_of("families.md", spec="mult_3_5", quality=q)["clauses"] for q in ("1,inf", "inf,inf", "inf,1")
    ]
    assert re.search(
        r"those {} clauses.*, {} clauses are enough.*has {}\.".format(*sizes),
        (ROOT / "README.md").read_text(),
        re.DOTALL,
    )


def test_the_manual_counts_the_confirmed_instances():
    rows = [row for row in table_rows("families.md") if row["quality"] != "greedy"]
    confirmed = sum(row["confirmed"] == "in full" for row in rows)
    assert {row["confirmed"] for row in rows if row["quality"] == "1,inf"} == {"in full"}
    assert f"{confirmed} of the {len(rows)}" in (ROOT / "docs" / "explanation" / "performance.md").read_text()


def test_the_index_lists_every_table():
    listed = re.findall(r"^\| \[.*?\]\((.*?)\)", (RESULTS / "README.md").read_text(), re.MULTILINE)
    assert {RESULTS / name for name in [*listed, "README.md"]} == set(RESULTS.rglob("*.md"))


def instance(row):
    return row["spec"], row["quality"] if row["quality"] == "greedy" else optic.Quality.of(row["quality"])


def test_no_two_tables_contradict_each_other():
    """Each lower bound on an instance is at most each size that was found for it."""
    rows = [row for name in ("families.md", "records.md", "open_instances.md") for row in table_rows(name)]
    for row in rows:
        same = [other for other in rows if instance(other) == instance(row)]
        assert int(row["lower bound"]) <= min(int(other["clauses"]) for other in same)


RECORDS = {
    f"{row['spec']}.{row['quality'].replace(',', '_')}": int(row["clauses"])
    for row in table_rows("records.md")
}
RECORDS |= {f"{row['spec']}.1_inf.aux": int(row["clauses"]) for row in table_rows("auxiliaries.md")}


def test_every_record_file_is_in_a_table():
    assert {path.stem for path in (ROOT / "results" / "encodings").iterdir()} == set(RECORDS)


@pytest.mark.parametrize(("stem", "size"), RECORDS.items())
@pytest.mark.slow
def test_the_record_encodings(stem, size):
    path = ROOT / "results" / "encodings" / f"{stem}.cnf"
    name, quality = stem.split(".")[0], stem.split(".")[1].replace("_", ",")
    clauses = [
        [*map(int, line.split()[:-1])] for line in path.read_text().splitlines() if line[0] not in "cp"
    ]
    assert len(clauses) == size
    assert optic.check(clauses, optic.load(spec(name)), quality=quality, time_limit=200).meets(quality)
    assert "aux" not in stem or optic.check(clauses, quality="pc").meets("pc")
