"""OPB, WBO, WCNF, KNF and CNF+: their models and optima, their dialects, and damaged files."""

import json
import operator
import re
from itertools import product

import pytest
from helpers import examples, models, run
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import optic

RANDOM = st.randoms(use_true_random=True)
RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq}
ROWS = list(product((0, 1), repeat=4))
SAMPLES = {
    "opb": "* #variable= 3 #constraint= 2\nmin: +2 x1 -3 x2 x3 ;\n"
    "+1 x1 +2 ~x2 +3 x3 >= 3 ;\n+1 x1 +1 x3 = 1 ;\n",
    "wbo": "soft: 6 ;\n[2] +1 x1 >= 1 ;\n[4] +1 x2 +2 x3 >= 2 ;\n-1 x1 -1 x3 >= -1 ;\n",
    "wcnf": "p wcnf 3 4 10\n10 1 -2 0\n10 2 3 0\n4 -1 0\n3 -3 2 0\n",
    "knf": "p knf 4 2\n1 -2 0\nk 2 1 2 -3 4 0\n",
    "cnf": "p cnf+ 4 3\n1 -2 3 <= 1\nw 2*1 3*-4 1*2 >= 3\n3 4 0\n",
}


def holds(literals, row):
    return all(row[abs(x) - 1] == (x > 0) for x in literals)


def random_terms(rng):
    def factors():
        return [rng.choice([x, -x]) for x in rng.choices(range(1, 5), k=rng.choice([1, 1, 1, 2, 3]))]

    return [(rng.choice([1, 1, -1, 2, -3, 5, 10**22]), factors()) for _ in range(rng.randint(1, 5))]


def value(terms, row):
    return sum(weight for weight, literals in terms if holds(literals, row))


def terms_text(terms, rng):
    times, space = rng.choice([" ", "*", " * ", "\t"]), rng.choice([" ", "  ", "\n"])
    factors = ([f"{'~' * (x < 0)}x{abs(x)}" for x in literals] for _, literals in terms)
    return space.join(
        f"{weight:+}{times}{' '.join(names)}" for (weight, _), names in zip(terms, factors, strict=True)
    )


def random_constraint(rng):
    terms, relation = random_terms(rng), rng.choice([">=", ">=", "<=", "="])
    bound, label = value(terms, rng.choice(ROWS)), rng.choice(["", "", "@c1 "])
    text = f"{label}{terms_text(terms, rng)} {relation}{rng.choice(['', ' '])}{bound}{rng.choice(['', ' '])};"
    return text, lambda row: RELATIONS[relation](value(terms, row), bound)


def best_of(text, **options):
    """Return the optimum of the problem in `text`, found by RC2 on the WCNF that a builder writes for it."""
    builder = optic.Builder(**options)
    builder.include(optic.parse(text))
    before, written = builder.to_json(), builder.to_wcnf()
    assert builder.to_json() == before
    return optimum(written)


def optimum(written):
    """Return the optimum of the WCNF `written`. It is parsed here, as PySAT reads no weights past 64 bits."""
    wcnf, (header, *lines) = WCNF(), (line.split() for line in written.splitlines() if line[0] != "c")
    assert int(header[3]) == len(lines)
    always = sum(int(weight) for weight, *clause in lines if clause == ["0"])
    for weight, *clause, _ in lines:
        if clause:
            wcnf.append(list(map(int, clause)), None if weight == header[4] else int(weight))
    with RC2(wcnf) as solver:
        if always >= int(header[4]) or solver.compute() is None:
            return None
        return eval(re.search("c objective = (.*)", written)[1], {"cost": solver.cost + always})


def rows_of(constraint):
    return {tuple(map(int, row)) for row in models(constraint)}


@settings(max_examples=examples(120))
@given(RANDOM, st.sampled_from([min, max]), st.booleans())
def test_opb_has_its_models_and_its_optimum(rng, pick, loose):
    objective, constraints = random_terms(rng), [random_constraint(rng) for _ in range(rng.randint(0, 3))]
    lines = ["* #variable= 4 #constraint= 0", f"{pick.__name__}: {terms_text(objective, rng)} ;"]
    text = rng.choice(["\n", "\r\n", "\n* a remark; with x9 >= 1\n\n"]).join(
        [*lines, *(t for t, _ in constraints)]
    )
    expected = {row for row in ROWS if all(is_met(row) for _, is_met in constraints)}
    assert rows_of(optic.parse(text)) == expected
    assert best_of(text, loose=loose) == pick((value(objective, row) for row in expected), default=None)


@settings(max_examples=examples(80))
@given(RANDOM, st.none() | st.integers(1, 12), st.booleans())
def test_wbo_has_its_optimum_below_its_top(rng, top, loose):
    (hard, is_met), soft = (
        random_constraint(rng),
        [(rng.randint(1, 7), *random_constraint(rng)) for _ in range(4)],
    )
    text = f"soft: {top or ''};\n{hard}\n" + "".join(f"[{cost}] {line}\n" for cost, line, _ in soft)
    costs = [
        sum(cost for cost, _, is_soft_met in soft if not is_soft_met(row)) for row in ROWS if is_met(row)
    ]
    assert best_of(text, loose=loose) == min((cost for cost in costs if not top or cost < top), default=None)


@given(RANDOM, st.sampled_from(["", "p wcnf 4 7 100\n"]))
def test_wcnf_with_or_without_a_header_has_its_optimum(rng, header):
    costs = [100, 100, *(rng.randint(1, 9) for _ in range(5))]
    clauses = [[rng.choice([x, -x]) for x in rng.sample(range(1, 5), rng.randint(1, 3))] for _ in costs]
    weights = ["h" if cost == 100 and not header else cost for cost in costs]
    text = header + "".join(
        f"{w} {' '.join(map(str, clause))} 0\n" for w, clause in zip(weights, clauses, strict=True)
    )
    failing = [(cost, [-x for x in clause]) for cost, clause in zip(costs, clauses, strict=True)]
    assert best_of(text) == min((cost for row in ROWS if (cost := value(failing, row)) < 100), default=None)


@pytest.mark.parametrize(
    ("name", "text", "best"),
    [
        ("a.wcnf", "5 1 2 0\n7 -1 0\n4 -2 0\n", 4),
        ("a", "3 1 2 0\n2 -1 0\n2 -2 0\n", 2),
        ("a.cnf", "h 1 0\n3 -1 0\n6 0\n", 9),
        ("a.cnf", "p wcnf 2 2\n9 1 0\n99999999999999999999 -1 0\n", 9),
        ("a", "p wcnf+ 3 4 9\n9 1 2 3 <= 1\n1 1 0\n2 2 0\n3 3 0\n", 3),
        ("a", "max: +2 a +3 b[1] -1 ;\n+1 a +1 b[1] <= 1;\n", 2),
        ("a.txt", "soft: ;\n[2] +1 x1 >= 1 ;\n-1 x1 >= 0;", 2),
    ],
)
def test_the_format_is_detected_and_compile_writes_wcnf(name, text, best, tmp_path):
    (tmp_path / name).write_text(text)
    assert optimum(run("compile", tmp_path / name).stdout) == best


def test_a_comment_that_looks_like_opb_does_not_change_the_format():
    assert models(optic.parse("c from foo.wcnf, for 2*x1 + 3*x2 <= 4;\n1 2 0\n1 -2 0\n")) == {"10", "11"}
    assert models(optic.parse("# like 2*x1 + 3*x2 <= 4;\n(~a | ~b) & (a)\n")) == {"10"}
    assert "this is read as WCNF" in optic.parse("1 -1 2 0\n2 3 0\n").notes[0]


def test_a_statement_may_span_many_comment_lines():
    assert rows_of(optic.parse("+1 x1\n" + "* a comment\n" * 50_000 + ">= 1;", format="opb")) == {(1,)}


def test_the_report_describes_the_wcnf_that_is_written():
    done = run("compile", "-", input="max: +3 x1 +2 x2 x3 ;\n+2 x1 +3 x2 +4 x3 <= 5;")
    assert (
        f"c {done.stderr.splitlines()[0]}" == done.stdout.splitlines()[0]
        and "optic: 5 clauses" in done.stderr
    )


def test_cardinality_and_pseudo_boolean_lines_in_dimacs_have_their_models():
    at_least_two = {row for row in ROWS if (row[0] or not row[1]) and row[0] + row[1] - row[2] + row[3] >= 1}
    assert rows_of(optic.parse(SAMPLES["knf"])) == at_least_two
    expected = {(a, b, c, d) for a, b, c, d in ROWS if a - b + c <= 0 <= 2 * a - 3 * d + b and (c or d)}
    assert rows_of(optic.parse(SAMPLES["cnf"])) == expected


def test_each_command_that_ignores_an_objective_warns(tmp_path):
    (path := tmp_path / "a.wcnf").write_text(SAMPLES["wcnf"])
    assert "play no part" in optic.synthesize(optic.load(path)).notes[0]
    assert "play no part" in optic.check(path).notes[0]
    assert any("play no part" in note for note in optic.check([[1, -2], [2, 3]], optic.load(path)).notes)
    as_json = run("compile", path, "--json")
    assert "left out" in as_json.stderr and json.loads(as_json.stdout)["clauses"] == [[1, -2], [2, 3]]
    assert "left out" in run("compile", path, "-o", tmp_path / "a.cnf").stderr
    refused = run("compile", "-", "--format", "wcnf", input=SAMPLES["knf"])
    assert refused.returncode == 2 and "WCNF needs an objective" in refused.stderr


def test_check_refuses_a_file_with_cardinality_constraints(tmp_path):
    for extension in ("knf", "opb"):
        (path := tmp_path / f"a.{extension}").write_text(SAMPLES[extension])
        with pytest.raises(optic.InputError, match="clauses are needed here"):
            optic.check(path)


@pytest.mark.parametrize(
    ("format", "text", "error"),
    [
        ("opb", "+1 x1 >= 1\n+1 x2 >= 1;", "2:1: expected ';' but found '+1'"),
        ("opb", "min: +1 x1\n+1 x2 >= 1;", "2:7: expected ';' but found '>='"),
        ("opb", "+1 x1 >= 1;\n+1 x1 + x2 >= 1;", "2:7: expected a term"),
        ("opb", "+1 x1 +2 >= 1;", "1:7: expected a term"),
        ("opb", "+1 x1 * note\n+1 x2 >= 2;", "1:7: expected a term such as '+2 x1', or a relation"),
        ("opb", "min: x1 + x2;", "every term needs its weight"),
        ("opb", "+1.5 x1 >= 1;", "1:1: expected a term"),
        ("opb", "+1e5 x1 >= 1;", "1:1: expected a term"),
        ("opb", "+1 x1 >= 1.5;", "1:10: expected a whole number"),
        ("opb", "+1 x1 >= 1;\n+1 x1 +2 x", "2:11: expected a term such as '+2 x1', or a relation"),
        ("opb", "min: +1 x1;\nmax: +1 x1;", "2:1: 'min:', 'max:' or 'soft:' comes only once"),
        ("opb", f"+{'9' * 5000} x1 >= 1;", "limit of 4,000 digits"),
        ("opb", "* nothing\n", "there is no constraint"),
        ("wbo", "soft: ;\n[-2] +1 x1 >= 1;", "2:6: the cost of a soft constraint cannot be negative"),
        ("wbo", "soft: ;\n[x] +1 x1 >= 1;", "2:5: expected a cost"),
        ("wcnf", "h 1 0\n3 1 2\n", "2:1: a weighted clause stands on a line of its own"),
        ("wcnf", "p wcnf 2 1 -3\n1 1 2 0\n", "1:1: the weight of hard clauses cannot be negative"),
        ("wcnf", "h 1 0\n3 1 x 0\n", "2:5: expected a literal"),
        ("wcnf", "h 1 0\np wcnf 1 1 5\n", "2:1: a header must come first"),
        ("knf", "p knf 2 1\nk 2 1 2\n", "2:8: a count stands on a line of its own"),
        ("knf", "p knf 2 1\n1 2\nk 1 1 2 0\n", "2:1: this clause needs its 0"),
        ("knf", "k 1 1 0 2 0\n", "1:7: 0 is no literal"),
        ("dimacs", "1 2 3 <=\n", "1:9: expected the bound"),
        ("dimacs", "1 2 3 <= 1 2\n", "1:12: the line should end after its bound"),
        ("dimacs", "w 2*1 3 <= 1\n", "1:7: expected a weight and a literal"),
    ],
)
def test_a_syntax_error_is_reported_with_its_place(format, text, error):
    with pytest.raises(optic.InputError, match=re.escape(error)):
        optic.parse(text, format=format)


@pytest.mark.parametrize("extension", ["opb", "wcnf", "knf"])
def test_a_file_that_is_cut_short_gets_a_warning(extension):
    assert not optic.parse(SAMPLES[extension]).notes
    assert "the header promises" in optic.parse(SAMPLES[extension].rsplit("\n", 2)[0]).notes[0]


@settings(max_examples=examples(500))
@given(st.sampled_from(list(SAMPLES)), RANDOM)
def test_a_damaged_file_is_read_or_refused_with_its_line(extension, rng):
    text = SAMPLES[extension]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(text))
        text = (
            text[:at]
            + rng.choice(["", *"09-+*~;:[]<>=@ \nxhkwcp.²é"])
            + text[at + rng.choice([0, 1, 1, 6]) :]
        )
    try:
        builder = optic.Builder(tseitin=True)
        builder.include(
            optic.parse(text, format=extension.replace("cnf", "dimacs").replace("wdimacs", "wcnf"))
        )
    except optic.InputError as error:
        assert re.match(r"<text>:(\d+:\d+:| there (is|are) no)", str(error))
