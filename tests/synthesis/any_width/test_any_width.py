"""One generated function for every width is compiled and run, and the clauses that it adds are graded."""

import subprocess

import pytest
from generated import LANGUAGES, added, arguments_for
from helpers import IS_THOROUGH
from pysat.solvers import Solver

import optic

FAMILIES = {
    # The variables, the constraint, and the clauses that `--aux auto` takes at 32 bits.
    "adder": ("a[n], b[n], s[n + 1]", "s == a + b", 441),
    "comparator": ("a[n], b[n]", "a <= b", 137),
    "parity": ("odd, x[n]", "odd == count(x)[0]", 124),
    "count": ("x[n]", "count(x) <= 2", 202),
    "at least two": ("x[n]", "count(x) >= 2", 32),
    "not zero": ("x[n + 2], y", "y | x != 0", 1),
    "zero test": ("x[n], zero, y[n]", "zero <-> (x | y) == 0", 65),
    "shift": ("a[n], y[n + 8]", "y == a << 8", 72),
    "remainder": ("x[n]", "x % 3 == 1 & x[1]", None),
    "rotation": ("a[n], y[n]", "y == rotr(a, 11)", 64),
    "reversal": ("a[n + 1], y[n + 1]", "all(y[i] == rotl(a, 2)[n - i] for i in 0..n)", 66),
    "rotated comparison": ("a[n], b[n]", "rotl(a, 5) <= b", 137),
    "Gray code": ("a[n], y[n]", "y == (a ^ (a >> 1))", 126),
}


def spec_of(variables, formula):
    return f"n = 8 \n var {variables} \n encode = {formula}"


@pytest.fixture(scope="module", params=FAMILIES)
def family(request):
    """The compiler and the search for other auxiliaries compete only briefly, and only at small widths."""
    variables, formula, size = FAMILIES[request.param]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("optic.synthesis.any_width.family._FEW_VARIABLES", 7)
        patch.setattr("optic.synthesis.any_width.family._SEARCH_SECONDS", 0.1)
        patch.setattr("optic.synthesis.any_width.family._SHOWN_WIDTH", 10)
        patch.setattr("optic.synthesis.any_width.family._COMPARED_WIDTH", 10)
        text = spec_of(variables, formula)
        return text, size, optic.synthesize(optic.parse(text), any_width="n", time_limit=None)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.slow
def test_one_function_serves_every_width(family, language, tmp_path):
    text, size, found = family
    widths = [*range(found.widths[0], 14 if IS_THOROUGH else 9), 14, 37]  # 37 is none of those checked.
    constraints = [optic.parse(text, set={"n": n}) for n in widths]
    calls = [
        (len(own.variables), [n, *arguments_for(own.variables)])
        for n, own in zip(widths, constraints, strict=True)
    ]
    outputs = added(language, found, calls, tmp_path)
    assert size is None or found.size(32) == size
    if language != "python":
        assert outputs == added("python", found, calls, None)
        return
    for n, constraint, (clauses, top) in zip(widths, constraints, outputs, strict=True):
        visible = list(constraint.variables.values())
        assert len(clauses) == found.size(n) and top == max(
            [len(visible), *(abs(x) for c in clauses for x in c)]
        )
        assert optic.check(clauses, constraint, visible=visible, quality="pc").meets("pc")
        assert top == len(visible) or optic.check(clauses, quality="pc").meets("pc")


@pytest.mark.parametrize(
    ("variables", "formula", "error", "cause"),
    [
        ("a[n], b[n], p[2 * n]", "p == a * b", optic.LimitError, "nothing repeats: the width of 'p'"),
        ("a[n], b[n], p[n]", "p == (a * b)[0:n]", optic.LimitError, "ever more states"),
        ("a[n], k[n], y[n]", "y == a >> k", optic.LimitError, "ever more states.*optic.Builder encodes one"),
        ("a[min(n, 50)]", "a != 0", optic.LimitError, "not as wide as at other widths"),
        ("x[n]", "count(x) <= n / 2", optic.LimitError, "ever more states"),
        ("a[4]", "a < n", optic.InputError, "no word's width depends on 'n'"),
        ("x[n] \n aux y = x[0]", "y", optic.InputError, "take 'aux' out"),
    ],
)
@pytest.mark.slow
def test_where_nothing_repeats_it_says_so(variables, formula, error, cause):
    with pytest.raises(error, match=cause):
        optic.synthesize(optic.parse(spec_of(variables, formula)), any_width="n")


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.slow
def test_a_word_that_is_read_at_several_places_gets_the_compilers_loop(language, mixing, tmp_path):
    text, family = mixing
    for n in (1, 2, 5, 9, 12, 37):
        constraint, builder = optic.parse(text, set={"n": n}), optic.Builder("min")
        call = len(constraint.variables), [n, *arguments_for(constraint.variables)]
        ((clauses, _),) = added(language, family, [call], tmp_path)
        builder.include(constraint)
        assert len(clauses) == family.size(n) <= len(builder.clauses)
        assert language != "python" or is_equivalent(clauses, builder.clauses)


@pytest.fixture(scope="module")
def mixing():
    text = spec_of("a[n], y[n]", "y == (rotr(a, 9) ^ rotl(a, 1) ^ (a >> 2))")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("optic.synthesis.any_width.family._FEW_VARIABLES", 0)
        patch.setattr("optic.synthesis.any_width.family._SEARCH_SECONDS", 0.1)
        patch.setattr("optic.synthesis.any_width.family._SHOWN_WIDTH", 12)
        return text, optic.synthesize(optic.parse(text), "min", any_width="n", time_limit=None)


def is_equivalent(clauses, others):
    """For CNFs without auxiliaries."""

    def implies(premises, conclusions):
        with Solver(bootstrap_with=premises) as solver:
            return not any(solver.solve([-literal for literal in clause]) for clause in conclusions)

    return implies(clauses, others) and implies(others, clauses)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.slow
def test_a_call_below_the_least_width_fails_loudly(language, mixing, tmp_path):
    with pytest.raises(ValueError if language == "python" else subprocess.CalledProcessError):
        added(language, mixing[1], [(2, [0, [1], [2]])], tmp_path)


@pytest.mark.slow
def test_a_width_at_which_the_compiler_has_fewer_clauses_gets_those(brief_searches):
    text = spec_of("x[n]", "count(x) <= 4")
    family = optic.synthesize(optic.parse(text), any_width="n", time_limit=None)
    for n in (*range(1, 33), 64):
        builder = optic.Builder()
        builder.include(optic.parse(text, set={"n": n}))
        assert family.size(n) <= len(builder.clauses)
    assert str(family).startswith(f"{family.size(32)} clauses for n = 32, {family.size(33)} for n = 33 and")
    assert any("can give fewer clauses than the loop" in note for note in family.notes)


@pytest.mark.slow
def test_a_spec_that_changes_at_a_far_width_gets_no_wrong_loop():
    text = spec_of("x[n]", "all(x[i] != (n > 90) for i in 0..n - 1)")
    with pytest.raises(optic.LimitError, match="no period"):
        optic.synthesize(optic.parse(text), any_width="n")


@pytest.mark.slow
def test_it_warns_where_one_width_alone_is_smaller(monkeypatch):
    monkeypatch.setattr("optic.synthesis.any_width.family._FEW_VARIABLES", 0)
    monkeypatch.setattr("optic.compiler.competing.at_one_width", lambda *_: None)
    family = optic.synthesize(optic.parse(spec_of("x[n + 1], y[n]", "x != 0 | y != 0")), any_width="n")
    assert "finds 1 clause" in family.notes[-1]


@pytest.fixture
def brief_searches(monkeypatch):
    monkeypatch.setattr("optic.synthesis.any_width.family._FEW_VARIABLES", 0)
    monkeypatch.setattr("optic.synthesis.any_width.family._SEARCH_SECONDS", 0.1)


@pytest.mark.parametrize("formula", ["y == a >> 140", "y[0] == (a < 1 << 135)"])
@pytest.mark.slow
def test_a_function_that_would_be_wrong_at_the_specs_own_width_is_refused(formula):
    with pytest.raises(optic.LimitError, match="nothing repeats"):
        optic.synthesize(optic.parse(f"n = 150 \n var a[n], y[n] \n encode = {formula}"), any_width="n")


@pytest.mark.parametrize(("n", "is_checked"), [(140, True), (600, False)])
@pytest.mark.slow
def test_the_specs_own_width_is_checked_or_gets_a_warning(brief_searches, n, is_checked):
    family = optic.synthesize(optic.parse(spec_of("x[n + 1]", "x != 0"), set={"n": n}), any_width="n")
    assert (n in family.widths) == is_checked != any(f"own n = {n}" in note for note in family.notes)


@pytest.mark.slow
def test_the_specs_own_width_has_no_more_clauses_than_the_compiler_gives(brief_searches):
    constraint = optic.parse(spec_of("a[n], y[n]", "y == ite(a[1], ~a, a)"), set={"n": 41})
    family, builder = optic.synthesize(constraint, any_width="n", time_limit=None), optic.Builder()
    builder.include(constraint)
    assert builder.quality and family.size(41) <= len(builder.clauses)
