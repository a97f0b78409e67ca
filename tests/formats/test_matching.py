"""Other people's encodings: matching their variables, repairing them, and sharing an `IDPool` with them."""

import json
import math
from itertools import product

import brute
import pytest
from helpers import MUX, cnfs, constraint_of, examples, functions, spec
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pysat.card import CardEnc, EncType
from pysat.formula import IDPool

import optic
from optic.formats.clausal import dimacs


def renumbered(clauses, numbers):
    return [[numbers[abs(x) - 1] * (1 if x > 0 else -1) for x in clause] for clause in clauses]


def written(folder, comments, clauses):
    (folder / "given.cnf").write_text(
        "".join(f"c {line}\n" for line in comments) + dimacs.clause_lines(clauses)
    )
    return folder / "given.cnf"


@pytest.mark.parametrize("numbers", [[9, 3, 7, 5], [4, 3, 2, 1], [1, 2, 3, 4]])
@pytest.mark.parametrize("how", ["var", "varname", "ind", "visible"])
def test_check_and_keep_match_by_name_or_in_order(how, numbers, tmp_path):
    mux, clauses = optic.load(spec("mux")), renumbered(MUX, numbers)
    comments = {
        "var": ["ind " + " ".join(map(str, sorted(numbers))), *map("var {} = {}".format, numbers, "saby")],
        "varname": map("varname {} {}".format, numbers, "saby"),
        "ind": ["ind " + " ".join(map(str, numbers))],
    }
    given_, options = (
        (clauses, {"visible": numbers})
        if how == "visible"
        else (written(tmp_path, comments[how], clauses), {})
    )
    way, repair_clause = "name" if "var" in how else "order", renumbered([[-2, -3, 4]], numbers)[0]
    grade = optic.check(given_, mux, **options)
    assert (grade.equivalent, grade.matched_by, grade.qp, grade.notes) == (True, way, 2, ())
    assert way in str(grade) and sorted(grade.witnesses[0].clause) in (
        sorted(repair_clause),
        sorted(-x for x in repair_clause),
    )
    repaired = optic.synthesize(mux, keep=given_, **options)
    assert (
        repaired.clauses[:4] == clauses
        and repaired.size == 6
        and repaired.optimal
        and way in repaired.notes[-1]
    )
    assert optic.check(optic.Encoding.from_json(repaired.to_json()).stamp([1, 2, 3, 4]), mux).meets("pc")
    assert repaired.variables == dict(zip("saby", numbers, strict=True)) and optic.check(repaired, mux).meets(
        "pc"
    )


def test_variables_are_not_permuted_to_make_a_cnf_equivalent(tmp_path):
    mux = optic.load(spec("mux"))
    swapped = written(tmp_path, map("var {} = {}".format, [1, 2, 3, 4], "sbay"), MUX)
    assert (
        not optic.check(swapped, mux).equivalent
        and not optic.check(MUX, mux, visible=[1, 3, 2, 4]).equivalent
    )
    assert optic.check(swapped, mux, visible=[1, 2, 3, 4]).equivalent


def test_an_unordered_visible_list_falls_back_to_numbers_with_a_warning(tmp_path):
    mux, path = optic.load(spec("mux")), written(tmp_path, ["ind 4 1 3 2 0"], MUX)
    grade, repaired = optic.check(path, mux), optic.synthesize(mux, keep=path)
    assert (grade.equivalent, grade.matched_by) == (True, "number") and "does by number" in grade.notes[0]
    assert repaired.variables == mux.variables and "does by number" in repaired.notes[0]


def test_kept_clauses_that_fit_both_ways_get_a_warning(tmp_path):
    constraint = optic.parse("var a, b, c\nencode = (a | b) & (!a | c)")
    repaired = optic.synthesize(constraint, keep=written(tmp_path, ["ind 2 1 3 0"], [[1, 2]]))
    assert "'a' is variable 2 in the result" in repaired.notes[0]


def test_names_that_optic_made_up_do_not_match():
    for declared in ("x3, x2, x1", "x[3]"):
        text = "x3 & (x2 | !x1)" if declared != "x[3]" else "x == 3 | x == 6"
        encoding = optic.synthesize(optic.parse(f"var {declared}\nencode = {text}"))
        grade = optic.check(encoding, optic.Constraint.from_clauses(encoding.clauses))
        assert grade.equivalent and not grade.notes


def test_sorting_the_keys_of_stored_json_does_not_change_what_stamp_does():
    encoding = optic.synthesize(optic.parse("var b, a\nencode = b -> a"))
    resorted = json.dumps(json.loads(encoding.to_json()), sort_keys=True)
    assert optic.Encoding.from_json(resorted).stamp([5, 6]) == [[-5, 6]]


def test_a_declared_auxiliary_is_distinct_from_those_of_the_kept_clauses():
    constraint = optic.parse("var a, b\naux both = a & b\nencode = a | b")
    repaired = optic.synthesize(constraint, keep=[[1, 3], [2, -3]], visible=[1, 2])
    assert repaired.auxiliary["both"] == 4 and optic.check(repaired, constraint).meets("pc")


def test_two_visible_lists_are_paired_by_position(tmp_path):
    constraint = optic.parse("c ind 8 5 6 7 0\n" + dimacs.clause_lines(renumbered(MUX, [8, 5, 6, 7])))
    assert optic.check(
        written(tmp_path, ["ind 2 4 1 3 0"], renumbered(MUX, [2, 4, 1, 3])), constraint
    ).equivalent


@pytest.mark.parametrize(
    ("comments", "said"),
    [(["ind 1 2 3 0"], "lists 3 visible"), (["var 1 = a", "var 2 = sel"], "both sides name 'a'"), ([], None)],
)
def test_matching_by_number_warns_of_a_list_or_names_that_disagree(comments, said, tmp_path):
    grade = optic.check(written(tmp_path, comments, MUX), optic.load(spec("mux")))
    assert grade.equivalent and grade.matched_by == "number"
    assert [said in note for note in grade.notes] == ([True] if said else [])


def test_names_match_without_brackets_and_a_misspelt_one_gets_a_warning(tmp_path):
    constraint = optic.parse("var a[2], b\nencode = b <-> a == 1")
    (tmp_path / "f").write_text("(~a0 | a_1 | b) & (a0 | ~b) & (~a_1 | ~b)")
    assert optic.check(tmp_path / "f", constraint).equivalent
    (tmp_path / "f").write_text("(~a0 | a1 | B) & (a0 | ~B) & (~a1 | ~B)")
    assert "does not name 'b'" in optic.check(tmp_path / "f", constraint).notes[0]


@pytest.mark.parametrize("literals", [[1, 2, 3, 4], [14, 11, 13, 12]])
def test_a_pysat_encoding_is_repaired_from_python(literals):
    cnf = CardEnc.atmost(literals, 2, encoding=EncType.mtotalizer)
    constraint = optic.parse("var x[4]\nencode = count(x) <= 2")
    repaired = optic.synthesize(constraint, keep=cnf, visible=None if literals[0] == 1 else literals)
    assert repaired.clauses[: repaired.kept] == cnf.clauses and list(repaired.variables.values()) == literals
    grade = optic.check(repaired, constraint)
    assert grade.meets("pc") and grade.all_variables.meets("pc")


def test_one_unit_clause_on_an_auxiliary_repairs_the_kept_clauses():
    kept = [[-1, 3], [-2, 3]]
    encoding = optic.synthesize(optic.parse("var a, b\nencode = !a & !b"), keep=kept, visible=[1, 2])
    assert (encoding.clauses, encoding.optimal) == ([*kept, [-3]], True)


def sub_relations(models, n):
    """Return every subset of `models` that has the same projection on the first `n` variables."""
    choices = []
    for projection in brute.projected(models, n):
        extensions = [model for model in models if projection <= model]
        choices.append(
            [
                {m for m, on in zip(extensions, w, strict=True) if on}
                for w in product((0, 1), repeat=len(extensions))
                if any(w)
            ]
        )
    return [set().union(*choice) for choice in product(*choices)]


QUALITIES = st.sampled_from([(1, math.inf), (math.inf, 1), (math.inf, math.inf), (2, 2)])


@settings(max_examples=examples(150))
@given(
    cnfs(4, 5),
    functions(3, 3),
    QUALITIES,
    st.integers(0, 2),
    st.integers(0, 1),
    st.randoms(use_true_random=True),
)
@pytest.mark.slow
def test_the_bound_holds_for_every_cnf_with_the_kept_clauses(
    in_process, kept, function, quality, dontcares, aux, rng
):
    """Variable 4 is auxiliary, and the kept clauses may or may not determine it."""
    base = brute.models_of(kept, 4)
    possible = sorted(brute.projected(base, 3), key=sorted)
    free = set(rng.sample(possible, min(dontcares, len(possible))))
    required = (function[1] & set(possible)) - free
    assume(len(required | free) <= 5 and any(4 in map(abs, clause) for clause in kept))
    encoding = optic.synthesize(
        constraint_of(required, 3, free), quality, keep=kept, visible=[1, 2, 3], aux=aux, jobs=1
    )
    size = 3 + len(encoding.auxiliary)
    assert required <= brute.projected(brute.models_of(encoding.clauses, size), 3) <= required | free
    assert optic.Quality(*brute.grade(encoding.clauses, size)).meets(quality)
    if size == 4:
        completions = [
            required | {v for v, on in zip(free, w, strict=True) if on}
            for w in product((0, 1), repeat=len(free))
        ]
        relations = [r for s in completions for r in sub_relations({m for m in base if m - {4, -4} in s}, 3)]
        assert encoding.lower_bound <= len(kept) + min(
            brute.smallest_size(r, 4, *quality, kept=kept) for r in relations
        )


@given(functions(3, 3), functions(3, 3), QUALITIES)
def test_the_size_with_a_declared_auxiliary_agrees_with_brute_force(
    in_process, function, definition, quality
):
    def text(models):
        return " | ".join(["false", *(" & ".join(f"{'!' * (x < 0)}x{abs(x)}" for x in m) for m in models)])

    encoding = optic.synthesize(
        optic.parse(f"var x1, x2, x3\naux h = {text(definition[1])}\nencode = {text(function[1])}"), quality
    )
    extended = {model | {4 if model in definition[1] else -4} for model in function[1]}
    assert brute.models_of(encoding.clauses, 4) == extended
    assert encoding.size == encoding.lower_bound == brute.smallest_size(extended, 4, *quality)


@pytest.mark.slow
def test_no_lower_bound_is_claimed_for_found_auxiliaries_with_dontcares():
    text = "var x[5], y, off\nencode = y == count(x) % 2\ndontcare = off"
    encoding = optic.synthesize(optic.parse(text), aux=1, jobs=1)
    assert encoding.auxiliary and encoding.lower_bound == 0 and "no bound is claimed" in encoding.notes[0]


@pytest.fixture(scope="module")
def gate():
    return optic.synthesize(optic.parse("var a, b, y\naux h = a & b\nencode = y <-> !h"))


def test_stamp_refuses_a_number_that_it_took_for_an_auxiliary(gate):
    pool = IDPool()
    gate.stamp([1, 2, 3], pool)
    plain = optic.synthesize(optic.parse("var a, b\nencode = a | b"))
    for again in (
        lambda: gate.stamp([3, -4, 5], pool),
        lambda: plain.stamp([4, 1], pool),
        lambda: optic.Builder(pool=pool).wrap(4),
    ):
        with pytest.raises(optic.InputError, match=r"variable 4.*occupied"):
            again()


def test_stamp_refuses_a_builders_gate_variables_until_the_pool_restarts(gate):
    pool = IDPool()
    builder = optic.Builder(pool=pool)
    builder.include("var x[3], y[3]\nencode = x + y == 5")
    assert gate.stamp([1, 2, 3], pool) and not pool.obj2id
    with pytest.raises(optic.InputError, match="variable 7"):
        gate.stamp([1, 2, 7], pool)
    pool.restart()
    assert gate.stamp([1, 2, 7], pool)


def test_stamp_takes_no_auxiliary_that_is_stamped_on_or_reserved_in_the_pool(gate):
    plain = optic.synthesize(optic.parse("var a, b\nencode = a | b"))
    told, reserved = IDPool(), IDPool(occupied=[[1, 5]])
    for pool, clauses in ((told, plain.stamp([4, 5], told)), (reserved, plain.stamp([4, 5]))):
        clauses += gate.stamp([1, 2, 3], pool) + gate.stamp([1, 2, 3], pool)
        assert len(brute.models_of(clauses, 7)) == 12 and pool.id() == 8


def test_wrap_takes_occupied_numbers_but_not_the_builders_own_gates():
    builder = optic.Builder(pool=IDPool(occupied=[[1, 4]]))
    builder.require(builder.wrap([1, 2, 3, 4]) * 3 == 27)
    assert optic.check(builder.clauses, optic.parse("var x[4]\nencode = x == 9")).equivalent
    for number in (5, 500):
        with pytest.raises(optic.InputError, match="occupied"):
            builder.wrap(number)
    (shown,) = builder.literals(builder.wrap(1) & builder.wrap(2))
    builder.require(builder.wrap(shown))
    assert builder.solve() is None
