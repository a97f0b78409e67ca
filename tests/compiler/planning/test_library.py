"""No wrong gadget, sliced encoding or recipe comes out of the cache, even if its checksum fits."""

import json
import os
import shutil
import subprocess
import sys

import brute
import pytest
from helpers import ROOT, cnfs, examples
from hypothesis import given, settings
from hypothesis import strategies as st

import optic
from optic.base import cache
from optic.compiler.circuit import tables
from optic.compiler.circuit.constants import recipes

FAULTS = {
    "a clause is missing": lambda clauses: clauses[1:],
    "a literal is negated": lambda clauses: [[-clauses[0][0], *clauses[0][1:]], *clauses[1:]],
    "a clause too many": lambda clauses: [*clauses, [1]],
    "a variable too many": lambda clauses: [*clauses, [1, 999]],
    "a zero": lambda clauses: [*clauses, [0]],
    "no clauses at all": lambda clauses: "text",
}


def spoil(folder, kind, fault):
    """Apply `fault` to each cache entry of this kind, and return how many there were."""
    entries = [json.loads(path.read_text()) for path in folder.glob("*.json")]
    chosen = [entry for entry in entries if entry["key"].startswith(kind) and entry["value"]]
    for entry in chosen:
        cache.write(entry["key"], fault(entry["value"]))
    return len(chosen)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("kind", ["cell", "sliced"])
@pytest.mark.slow
def test_a_wrong_gadget_in_the_cache_is_synthesized_again(kind, fault, tmp_path, monkeypatch, in_process):
    def clauses():
        builder = optic.Builder("min", slices="always" if kind == "sliced" else "never")
        builder.require(builder.word("x", 4) % 3 == 1)
        return builder.clauses

    monkeypatch.setenv("OPTIC_CACHE", str(tmp_path))
    expected, wrong = clauses(), FAULTS[fault]
    assert spoil(tmp_path, kind, wrong if kind == "cell" else lambda value: [wrong(value[0]), *value[1:]])
    assert clauses() == expected


def test_a_correct_cache_entry_is_used(tmp_path, monkeypatch):
    def clauses():
        builder = optic.Builder()
        builder.require(builder.word("x", 9) % 3 == 1, builder.word("y", 2) * builder.word("z", 2) == 6)
        return builder.clauses

    monkeypatch.setenv("OPTIC_CACHE", str(tmp_path))
    expected = clauses()
    monkeypatch.setattr(cache, "write", None)
    assert clauses() == expected


@pytest.mark.parametrize("step", [[1, 3, 1, 1], [1, 1, 3, 1], [3, 1, -1, 1]])
def test_a_wrong_recipe_in_the_cache_is_computed_again(step, tmp_path, monkeypatch):
    monkeypatch.setenv("OPTIC_CACHE", str(tmp_path))
    monkeypatch.setattr(recipes, "_tables", {})
    expected = optic.recipe(5, 4)
    assert spoil(tmp_path, "recipes", lambda value: [*value[:2], [step], *value[3:]])
    recipes._tables.clear()
    assert optic.recipe(5, 4) == expected


@settings(max_examples=examples(200))
@given(
    st.integers(0, 15), st.integers(0, 15), cnfs(4, 2), st.integers(0, 3), st.randoms(use_true_random=True)
)
def test_the_check_of_a_gadget_is_exact(first, second, extra, dropped, rng):
    def is_model(valuation):
        row = (1 in valuation) + 2 * (2 in valuation)
        return (3 in valuation, 4 in valuation) == (first >> row & 1, second >> row & 1)

    models = set(filter(is_model, brute.full_valuations(4)))
    primes = brute.primes(models, 4)
    clauses = rng.sample(primes, max(0, len(primes) - dropped)) + extra
    is_right = brute.models_of(clauses, 4) == models
    assert tables.is_encoding(tables.CellFunction(2, (first, second)), clauses) == is_right


def test_any_change_to_the_source_changes_the_cache_keys(tmp_path):
    def path_of_a_key():
        code = "from optic.base import cache; print(cache._path('key'))"
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=os.environ)

    shutil.copytree(ROOT / "optic", tmp_path / "optic", ignore=shutil.ignore_patterns("__pycache__"))
    before = path_of_a_key()
    assert path_of_a_key() == before
    with open(tmp_path / "optic" / "synthesis" / "slices" / "codes.py", "a") as file:
        file.write("_FEW_STATES = 3\n")
    assert path_of_a_key() != before


@pytest.mark.parametrize("failure", [TimeoutError, KeyError])
def test_the_check_of_an_entry_does_not_swallow_the_callers_exception(failure, monkeypatch):
    def progress(_):
        raise failure

    builder = optic.Builder()
    builder.require(builder.word("x", 9) % 3 == 1)
    monkeypatch.setattr(cache, "_checked", set())
    monkeypatch.setattr("optic.synthesis.jobs.slice_subconstraint", None)
    monkeypatch.setattr("optic.base.workers.mailbox._TICK_SECONDS", 0.001)
    builder = optic.Builder(progress=progress)
    with pytest.raises(failure):
        builder.require(builder.word("x", 9) % 3 == 1)
