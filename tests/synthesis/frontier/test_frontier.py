"""The Pareto front against brute force at every quality."""

import json
import math
from dataclasses import replace
from itertools import permutations, product

import brute
import pytest
from helpers import assert_encodes, constraint_of, functions, run, spec
from hypothesis import given, settings

import optic
from optic.synthesis.frontier import plot


@settings(max_examples=25)
@given(functions(1, 5))
def test_the_front_gives_the_optimum_of_every_quality(function):
    n, models = function
    front = optic.frontier(constraint_of(models, n))
    assert front.complete and all(point.optimal for point in front)
    assert not any(a.quality.meets(b.quality) and a.size <= b.size for a, b in permutations(front, 2))
    for point in front:
        assert_encodes(point, models, n)
    for quality in product([*range(1, n + 1), math.inf], repeat=2):
        assert min(p.size for p in front if p.quality.meets(quality)) == brute.smallest_size(
            models, n, *quality
        )


@pytest.mark.slow
def test_unproved_points_are_marked():
    front = optic.frontier(optic.load(spec("des_s1")), time_limit=4)
    assert not front.complete and "not proved" in str(front)
    assert not front.points[0].optimal and front.points[-1].quality.meets("pc")


def test_the_frontier_command_prints_json_and_writes_a_plot(tmp_path):
    done = run("frontier", spec("mux"), "--json", "--plot", tmp_path / "front.PNG")
    assert [(point["size"], point["quality"]["qp"]) for point in json.loads(done.stdout)["points"]] == [
        (4, 2),
        (6, 1),
    ]
    assert (tmp_path / "front.PNG").read_bytes().startswith(b"\x89PNG")


def test_a_front_settles_dontcares_and_says_so():
    constraint = optic.load(spec("bcd_successor"))
    front = optic.frontier(constraint)
    assert "don't-cares" in str(front) and all(optic.check(p, constraint).meets(p.quality) for p in front)


@settings(max_examples=15)
@given(functions(3, 4))
def test_each_cell_of_the_plot_has_the_optimum_of_its_quality(function):
    n, models = function
    front = optic.frontier(constraint_of(models, n))
    cells = plot.grid(front.points, dict(front._bounds))
    assert cells.keys() >= {point.quality for point in front}
    for cell, interval in cells.items():
        assert not models or interval == (brute.smallest_size(models, n, cell.qp, cell.qc),) * 2


def test_the_plot_marks_what_is_open():
    front = optic.frontier(optic.load(spec("mux")))
    points = [replace(front.points[0], lower_bound=3), front.points[1]]
    labels = [text.get_text() for text in optic.Frontier(points=points, complete=False).plot().axes[0].texts]
    assert {"3..4", "6"} <= set(labels) and "4" not in labels
