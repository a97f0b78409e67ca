"""`optic check` on encodings that brute force cannot grade, against what is known of them."""

import json
import random
from pathlib import Path

import brute
import pytest
from helpers import run, spec, stop_at
from pysat.card import CardEnc, EncType
from pysat.solvers import Solver
from thresholds import lowered

import optic

PC = optic.Quality.of("pc")
MULTIPLIER = "var a[{0}], b[{0}], p[{1}] \n encode = p == a * b"


def compiled(text, **options):
    builder = optic.Builder(**options)
    builder.include(text)
    return builder


def gadgets(name):
    return compiled(Path(spec(f"wide/{name}")).read_text(), slices="never")


def at_most(most, n, method):
    return CardEnc.atmost(list(range(1, n + 1)), most, encoding=getattr(EncType, method))


def assert_refuted(builder):
    """Check that `pc` is refuted, and verify the witnesses without any code of optic's."""
    number = builder.variables
    grade = optic.check(builder.clauses, visible=number.values(), quality="pc")
    assert not grade.meets("pc") and grade.witnesses and not grade.at_best.meets("pc")
    with Solver(bootstrap_with=builder.clauses) as solver:
        for witness in grade.witnesses:
            given = [int(name[1:]) * (1 if value else -1) for name, value in witness.valuation.items()]
            missed = [int(name[1:]) * (1 if value else -1) for name, value in witness.implied.items()]
            assert brute.propagated(builder.clauses, given).isdisjoint(missed)
            assert solver.solve(given) == bool(missed) and not solver.solve([-x for x in witness.clause])
            assert not any(solver.solve([*given, -literal]) for literal in missed)
    return grade


@pytest.mark.parametrize(
    "name", ["add_differences_16", "add_three_16", "at_most_1_of_50", "max_16", "remainder_7", "knapsack_24"]
)
def test_chains_of_gadgets_are_refuted(name):
    grade = assert_refuted(gadgets(name))
    assert name != "at_most_1_of_50" or len(grade.witnesses[0].valuation) == 1


def test_a_multiplier_is_refuted():
    assert_refuted(compiled(MULTIPLIER.format(32, 64)))


@pytest.mark.parametrize("method", ["seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer"])
@pytest.mark.slow
def test_pysats_cardinality_encodings_are_pc_except_the_modulo_totalizer(method):
    small = optic.check(
        at_most(3, 8, method), optic.parse("var x[8] \n encode = count(x) <= 3"), quality="pc"
    )
    large = optic.check(at_most(10, 100, method), visible=range(1, 101))
    assert small.equivalent and small.hidden and small.qp
    assert (
        large.meets("pc") == (method != "mtotalizer") == (large.all_variables == PC) == (not large.strength)
    )
    assert small.meets("pc") == large.meets("pc")


@pytest.mark.parametrize("name", ["add_64", "less_64"])
@pytest.mark.slow
def test_chains_are_proved_in_any_order_and_one_weak_clause_is_found(name):
    clauses = gadgets(name).clauses
    shuffled = random.Random(0).sample(clauses, len(clauses))
    assert optic.check(clauses).proved_by == optic.check(shuffled).proved_by == "a tree of pieces"
    split = clauses[210]
    weakened = [*clauses[:210], *clauses[211:], [*split, 1], [*split, -1]]
    (witness, *_) = optic.check(weakened, quality="pc").witnesses
    assert len(witness.assumed or witness.valuation) <= 10


@pytest.mark.parametrize(
    ("name", "size", "loose"),
    [
        ("max_16", 324, False),
        ("at_most_5_of_30", 483, False),
        ("remainder_7", 2074, False),
        ("remainder_7", 1500, True),
        ("knapsack_24", 1000, True),
    ],
)
@pytest.mark.slow
def test_wide_synthesized_encodings_are_proved_pc(name, size, loose):
    constraint = optic.load(spec(f"wide/{name}"))
    encoding = optic.synthesize(constraint, aux="auto", loose=loose, jobs=1, progress=stop_at(size))
    grade = optic.check(encoding.clauses, constraint, quality="pc", time_limit=200)
    assert grade.meets("pc") and (loose or grade.all_variables == PC)


@pytest.mark.slow
def test_pc_is_decided_for_25_variables():
    clauses = optic.all_different([[5 * row + column + 1 for column in range(5)] for row in range(5)])
    assert len(clauses) == 1310 and optic.check(clauses, optic.load(spec("alldiff_5"))).meets("pc")
    weakened = optic.check(clauses[:-1], quality="pc")
    assert not weakened.meets("pc")
    assert sorted(weakened.witnesses[0].clause) == sorted(clauses[-1])


@pytest.mark.usefixtures("in_process")
@pytest.mark.slow
def test_multipliers_are_compared_by_sat():
    text = MULTIPLIER.format(12, 24)
    right = compiled(text).clauses
    wrong = compiled(text + " ^ (a == 4093 & b == 4091 & p == 7)", tseitin=True).clauses
    with lowered(**{"base.limits.SLICED_VARIABLES": 0}):
        assert optic.check(right, optic.parse(text), quality="pc", time_limit=600).equivalent
        grade = optic.check([*right, [*range(-12, 0)]], optic.parse(text), quality="pc", time_limit=600)
        assert grade.lost_model and all(grade.witnesses[0].valuation[f"a[{i}]"] for i in range(12))
        grade = optic.check(wrong, optic.parse(text), quality="pc", time_limit=600)
        assert grade.extra_model and "p[0]=1, p[1]=1, p[2]=1, p[3]=0" in str(grade.witnesses[0])


@pytest.mark.usefixtures("in_process")
def test_what_is_undecided_is_never_called_proved():
    def fails(*_):
        raise optic.LimitError("too large")

    stopped = {f"checking.{name}": fails for name in ("structure.grades", "query.grades", "exact.Grader")}
    with lowered(
        **stopped, **{"checking.schedule._SOME": 1 / 600, "checking.equivalence._ModelSearch.sweep": fails}
    ):
        grade = optic.check(gadgets("less_64").clauses, quality="pc")
    assert grade.propagation_complete is None and grade.tried > 1000 and not grade.witnesses
    assert (
        "undecided" in str(grade) and "that is no proof" in str(grade) and "no proof" in grade._repr_html_()
    )
    fields = json.loads(grade.to_json())
    assert fields["proved"]["by"] is None and fields["sampled"]["tried"] == grade.tried
    with pytest.raises(optic.LimitError):
        grade.meets("pc")


def test_the_report_names_the_undecided_direction_of_an_equivalence():
    grade = optic.Grade(qp=1, qc=PC.qc, matched_by="name", extra_model=False)
    assert "undecided: it has no extra model, but may lose some" in str(grade)
    with pytest.raises(optic.LimitError, match="constraint's models"):
        grade.meets("pc")


@pytest.mark.slow
def test_an_undecided_demand_exits_3():
    done = run("check", "-", "-q", "99,inf", "--time-limit", 4, input=gadgets("max_16").to_dimacs())
    assert done.returncode == 3 and "could not be decided" in done.stderr and "no proof" in done.stdout


def test_no_further_job_runs_once_the_demanded_quality_is_refuted():
    phases = []
    optic.check(gadgets("add_three_16").clauses, visible=range(1, 65), quality="urc", progress=phases.append)
    assert {progress.phase for progress in phases} <= {"starting", "probing for counterexamples"}


def test_ctrl_c_reports_what_is_known():
    def interrupt(progress):
        if progress.phase == "sampling valuations" and progress.verdict.startswith("not pc"):
            raise KeyboardInterrupt

    grade = optic.check(gadgets("add_three_16").clauses, progress=interrupt)
    assert grade.interrupted and grade.witnesses and grade.strength is None and "interrupted" in str(grade)


@pytest.mark.slow
def test_several_files_give_one_table(tmp_path):
    paths = [tmp_path / f"{method}.cnf" for method in ("seqcounter", "mtotalizer")]
    for path in paths:
        path.write_text(at_most(5, 30, path.stem).to_dimacs())
    done = run("check", *paths, "--spec", spec("wide/at_most_5_of_30"), "-q", "pc", "--seed", 7)
    header, good, bad, method = done.stdout.splitlines()
    assert "implied literals derived" in header and "100% (proved)" in good and "at best" in bad
    assert "seed 7" in method and done.returncode == 1 and "mtotalizer.cnf: check failed" in done.stderr
    fields = json.loads(run("check", *paths, "--json", "--time-limit", 8).stdout)
    assert [grade["propagation_complete"] for grade in fields["grades"]] == [True, False]


def test_a_weak_count_of_twenty_keeps_its_exact_grade():
    grade = optic.check(at_most(3, 20, "kmtotalizer"), visible=range(1, 21), time_limit=240, strength=False)
    assert (grade.qp, grade.qc) == (18, -1)


@pytest.mark.slow
def test_a_1024_bit_adder_is_proved_within_the_memory_limit():
    adder = compiled("var a[1024], b[1024], s[1025] \n encode = s == a + b")
    assert optic.check(adder.clauses, quality="pc", time_limit=200).proved_by == "a tree of pieces"


def test_min_over_the_visible_variables_is_explained():
    done = run("check", "-", "-q", "min", input="c ind 1 0\n-1 2 3 0\n-1 -2 3 0\n-1 2 -3 0\n-1 -2 -3 0")
    assert done.returncode == 1 and "over all variables any CNF has quality min" in done.stderr
