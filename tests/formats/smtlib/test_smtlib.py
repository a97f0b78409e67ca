"""Tests SMT-LIB input against Z3: every operator, random scripts, the syntax, the errors and the answers."""

import contextlib
import json
import re
import time
from itertools import product

import pytest
import z3
from helpers import examples, models, run
from hypothesis import given, settings
from hypothesis import strategies as st

import optic
from optic.base.parsed import Strategy
from optic.cli import main
from optic.compiler.circuit.tables import simulate
from optic.formats.constraint import parsed_of
from optic.formats.smtlib import answers, values
from optic.formats.smtlib import script as scripts
from optic.formats.smtlib.terms import OPERATORS

X = "(declare-const x (_ BitVec 2))"
BINARY = [name for name, rank in OPERATORS.items() if rank.takes == "bit-vector" and rank.arguments != 1]
UNARY = [
    "bvredor",
    "bvredand",
    "(_ bit2bool 0)",
    "bvnot",
    "bvneg",
    "bvnego",
    "(_ extract 0 0)",
    "(_ repeat 3)",
]
UNARY += [
    f"(_ {n} {i})" for n in ("zero_extend", "sign_extend", "rotate_left", "rotate_right") for i in (0, 1, 7)
]
SAME_WIDTH = [name for name in BINARY if not OPERATORS[name].gives_bool and name not in ("concat", "bvcomp")]


def by_z3(text, model):
    """Return whether the assertions hold. Z3 gets `model` as definitions, so it only folds constants."""

    def defined(match):
        return f"(define-fun {match[1]} () (_ BitVec {match[2]}) (_ bv{model[match[1]]} {match[2]}))"

    closed = re.sub(r"\(declare-const (\w+) \(_ BitVec (\d+)\)\)", defined, text)
    value = z3.simplify(z3.And(*z3.parse_smt2_string(closed)))
    assert z3.is_true(value) or z3.is_false(value)
    return z3.is_true(value)


def by_gates(constraint, model):
    circuit = parsed_of(constraint).circuit
    true = {
        constraint.variables[bit]
        for name in model
        for i, bit in enumerate(parsed_of(constraint).origin.words[name])
        if model[name] >> i & 1
    }
    return simulate(circuit.gates, [circuit.required], true)(circuit.required)


@pytest.mark.parametrize("term", [*(f"({name} a b)" for name in BINARY), *(f"({name} a)" for name in UNARY)])
@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.slow
def test_every_operator_agrees_with_z3_on_every_value(term, width):
    declared = "".join(f"(declare-const {name} (_ BitVec {width}))" for name in "ab")
    probe = scripts.read(f"{declared}(get-value ({term}))", "")
    ((_, position),) = probe.queries[0].requests[0]
    result = term if probe.terms[position].sort else f"(ite {term} #b1 #b0)"
    text = f"{declared}(declare-const r (_ BitVec {probe.terms[position].width}))(assert (= r {result}))"
    constraint = optic.parse(text)
    for a, b in product(range(1 << width), repeat=2):
        model = {"a": a, "b": b, "r": values.evaluated(probe, {"a": a, "b": b}, [position])[0]}
        assert by_z3(text, model) and by_gates(constraint, model)


def vector(rng, width, depth):
    kind = rng.choice(
        ["name", "name", "constant"] if depth == 0 else ["binary"] * 5 + ["ite", "let", "call", "cut"]
    )
    if kind == "name":
        return rng.choice("ab")
    if kind == "constant":
        return f"(_ bv{rng.choice([0, 1, 7, 11, -1, rng.getrandbits(width)]) % (1 << width)} {width})"
    x, y = (vector(rng, width, rng.randrange(depth)) for _ in range(2))
    if kind == "ite":
        return f"(ite {formula(rng, width, depth - 1)} {x} {y})"
    if kind == "let":
        return f"(let ((a {x}) (b a)) {y})"
    if kind == "cut":
        low = rng.randint(0, width)
        return f"((_ extract {low + width - 1} {low}) (concat {x} {y}))"
    return f"({'f' if kind == 'call' else rng.choice(SAME_WIDTH)} {x} {y})"


def formula(rng, width, depth):
    if depth and rng.random() < 0.4:
        operands = " ".join(formula(rng, width, depth - 1) for _ in range(rng.randint(2, 3)))
        name = rng.choice(["and", "or", "xor", "=>", "=", "distinct"])
        return f"({name} (not {formula(rng, width, 0)}) {operands})"
    name = rng.choice([*(name for name in BINARY if OPERATORS[name].gives_bool), "=", "distinct"])
    return f"({name} {vector(rng, width, depth)} {vector(rng, width, depth)})"


def random_script(rng, width):
    sort = f"(_ BitVec {width})"
    return (
        f"(declare-const a {sort})(declare-const b {sort})"
        f"(define-fun f ((b {sort}) (c {sort})) {sort} (bvsub (bvxor a b c) c))"
        f"(assert {formula(rng, width, 3)})"
    )


@settings(max_examples=examples(150))
@given(st.randoms(use_true_random=True), st.sampled_from([2, 4, 5, 8, 13, 33]))
@pytest.mark.slow
def test_z3_the_gates_and_the_evaluator_agree_on_random_scripts(rng, width):
    text = random_script(rng, width)
    script, constraint = scripts.read(text, ""), optic.parse(text)
    for _ in range(5):
        corners = [0, 1, (1 << width) - 1, 1 << width - 1, rng.getrandbits(width), rng.getrandbits(width)]
        model = {name: rng.choice(corners) for name in "ab"}
        assert (
            by_z3(text, model)
            == by_gates(constraint, model)
            == values.evaluated(script, model, script.assertions)[0]
        )


@settings(max_examples=25)
@given(st.randoms(use_true_random=True), st.booleans())
def test_compiled_scripts_have_the_same_models(rng, loose):
    constraint, builder = optic.parse(random_script(rng, 3)), optic.Builder(loose=loose, cell_size=4)
    assert list(builder.include(constraint)) == ["a", "b"]
    assert models(optic.parse(builder.to_json())) == models(constraint)


@pytest.mark.parametrize(
    "commands",
    [
        '; (assert false)\n(set-info :source |a ) \n; b|)(set-info :x "a "" )")(assert (= x #b10))',
        "(assert (! (= |x| (_ bv2 2)) :weight 3 :named it :pattern (x)))(assert it)",
        "(define-sort W () (_ BitVec 2))(define-sort Id (A B) B)"
        "(define-const c (Id Bool W) #b10)(set-option :a 1)(assert (= c x))",
        "(define-fun |a b| ((|;| Bool)) Bool (not |;|))(assert (|a b| (distinct (as x (_ BitVec 2)) #b10)))",
        "(define-const c (_ |BitVec| 2) (_ |bv2| 2))(assert ((as = Bool) x c))",
        "(assert (let ((x #b10) (y x)) (let ((x y) (y x)) (= x y))))",
        "(assert (and (let ((x true)) x) (= x (bvadd #b01 #b11 #b10) #b10)))",
        "(define-fun g ((a Bool)) Bool (= x #b10))(assert (let ((x #b00)) (g false)))",
        "(define-fun g ((x Bool)) Bool x)(assert (g (= (concat #b0 x #b1) #x5)))",
        "(assert (=> (distinct x #b10) true false))(check-sat)(get-model)(exit)(push 1) )))",
        "(assert " + "(let ((y x)) (not " * 20_000 + "(= y #b10)" + "))" * 20_000 + ")",
    ],
    ids=lambda text: text[:40],
)
@pytest.mark.slow
def test_each_syntactic_form_is_read_without_a_warning(commands):
    constraint = optic.parse(f"(set-logic QF_BV){X}{commands}")
    assert (models(constraint), constraint.notes) == ({"01"}, ())


def test_variables_are_named_and_numbered_as_declared():
    text = f"(declare-fun |x[1]| () Bool){X}(declare-const |one bit| (_ BitVec 1))"
    constraint = optic.parse(text)
    assert constraint.variables == {"x[1]": 1, "x[0]": 2, "x[1]_3": 3, "one bit[0]": 4}
    assert "variable 3 is called 'x[1]_3'" in constraint.notes[0]


def test_a_word_is_applied_by_its_declaration_and_not_by_the_names_of_its_bits():
    constraint = optic.parse(f"{X}(declare-const |x=y| Bool)(assert (= |x=y| (= x #b10)))")
    builder = optic.Builder()
    builder.apply(constraint, x=builder.word("w", 2), **{"x=y": True})
    assert builder.solve() == {"w": 2}


def test_a_script_may_define_an_operator_anew():
    constraint = optic.parse(f"{X}(define-fun bvnego ((a (_ BitVec 2))) Bool (= a #b01))(assert (bvnego x))")
    assert models(constraint) == {"10"} and "replaces the standard's bvnego" in constraint.notes[0]


def test_what_z3_writes_is_read():
    x, y = z3.BitVecs("x y", 2)
    solver = z3.Solver()
    solver.add(z3.simplify(z3.UDiv(x, y) == 1), z3.simplify(z3.URem(x, y) == 1))
    assert "bvudiv_i" in solver.to_smt2() and len(models(optic.parse(solver.to_smt2()))) == 1


@pytest.mark.parametrize(
    ("text", "names"),
    [("(assert_en),b\n0,1\n", ["(assert_en)", "b"]), ("(assertion | b)", ["assertion", "b"])],
)
def test_other_formats_are_not_taken_for_a_script(text, names):
    assert list(optic.parse(text).variables) == names


_DOUBLING = "".join(f"(define-fun f{i + 1} ((a W)) W (f{i} (f{i} a)))" for i in range(40))


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ("(declare-const m (Array Bool Bool))", "2:19: 'Array' belongs to arrays"),
        ("(declare-const n Int)", "'Int' belongs to integers"),
        ("(declare-const n (_ FloatingPoint 8 24))", "floating point"),
        ("(declare-fun g (Bool) Bool)", "uninterpreted function"),
        ("(declare-sort S 0)", "uninterpreted functions and sorts"),
        ("(assert (forall ((y Bool)) y))", "2:10: 'forall' belongs to quantifiers"),
        ("(assert (= (ubv_to_int x) 1))", "'ubv_to_int' belongs to integers"),
        ("(assert (= x 1))", "'1' belongs to integers"),
        ("(assert ((_ pble 1 2) true false))", "with a weight for each argument"),
        ("(assert (= x ((as bvadd Bool) x x)))", "2:14: this must be Bool"),
        ("(assert (() x))", "2:10: expected the name of a function"),
        ("()", "2:1: expected the name of a command"),
        ("(get-value ())", r"expected \(get-value"),
        ("(push 1)(pop 2)", "this pops 2 levels, and the pushes before it have left 1"),
        ("(push 1)(declare-const p Bool)(pop 1)(assert p)", "'p'"),
        ("(check-sat)(check-sat)", "2:12: a second check-sat makes this an incremental"),
        ("(assert x)", r"2:9: this must be Bool, but it is \(_ BitVec 2\)"),
        ("(assert (= x #b1))", "2:9: = needs one sort"),
        ("(assert (not x))", "not takes Bool arguments"),
        ("(assert (bvult x))", "bvult takes 2 arguments, not 1"),
        ("(assert (= x ((_ extract 2 1) x)))", "needs 2 > i >= j"),
        ("(assert (= x (extract x)))", r"as \(_ extract i j\)"),
        ("(assert (bvutl x x))", "did you mean 'bvult'"),
        ("(assert (and (let ((y true)) y) y))", "2:33: unknown name 'y'"),
        ("(assert (let ((y x) (y x)) true))", "bound twice"),
        ("(define-fun g ((a Bool)) Bool (g a))", "unknown function 'g'"),
        ("(define-fun g ((a Bool)) Bool a)(assert (g x))", "'g' takes Bool, not"),
        ("(declare-const x Bool)", "2:16: 'x' is declared already"),
        ("(declare-const y (_ BitVec 0))", "at least one bit"),
        ("(declare-const y (_ BitVec 99999999999))", "more bits than the limit of 2,000,000 gates"),
        ("(declare-const y (_ BitVec 9999))(assert (= y (bvmul y y)))", "limit of 2,000,000 gates"),
        ("(define-sort W () Bool)(define-fun f0 ((a W)) W (not a))" + _DOUBLING, "limit of 5,000 terms"),
        ("(assert (not true)", "2:1: this '.' is never closed"),
        ("(assert |x)", r"2:9: this \| is never closed"),
        ("(assert true))", "2:14: this '.' closes nothing"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals_name_the_place_and_the_cause(commands, message, monkeypatch):
    monkeypatch.setattr("optic.base.limits.SMT_TERMS", 5000)
    with pytest.raises(optic.InputError, match=message):
        optic.parse(f"{X}\n{commands}")


_SEED = (
    f"(set-logic QF_BV)(define-sort I (A) A){X}(define-fun g ((a (I Bool))) Bool (not a))"
    "(assert (! (let ((y ((_ repeat 2) x))) (g (= y (_ bv3 4) #x1))) :named n))"
    "(check-sat)(get-value ((as n Bool)))"
)
_FRAGMENTS = [
    *'()|";_!# 0²',
    "()",
    "let",
    "as",
    "x",
    "g",
    "Bool",
    "#b",
    ":named",
    "9" * 5000,
    "(_ x)",
    "(as)",
]


@settings(max_examples=examples(1500))
@given(st.randoms(use_true_random=True))
@pytest.mark.slow
def test_a_damaged_script_is_read_or_refused(rng):
    tokens = re.findall(r"[()]|[^ ()]+", _SEED)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        tokens[at : at + (tokens[at] not in "()")] = rng.choices([*_FRAGMENTS, *tokens], k=rng.randrange(3))
    with contextlib.suppress(optic.InputError):
        assert parsed_of(optic.parse(" ".join(tokens), format="smt2")).strategy is Strategy.MAPPING


@pytest.mark.slow
def test_solve_answers_in_the_standards_words():
    text = f"{X}(declare-const |a b| Bool)(assert (= (bvmul x #b11) #b01))(assert |a b|)(check-sat)"
    assert run("solve", "-", input=text + "(get-model)(get-value (x (bvult x  x)))").stdout == (
        "sat\n(\n  (define-fun x () (_ BitVec 2) #b11)\n  (define-fun |a b| () Bool true)\n)\n"
        "((x #b11) ((bvult x  x) false))\n"
    )
    assert json.loads(run("solve", "-", "--json", input=text).stdout)["values"] == {"x": 3, "a b": 1}
    done = run("solve", "-", input=f"(set-info :status sat){X}(assert (bvult x (bvurem x #b00)))")
    assert (done.returncode, done.stdout) == (0, "unsat\n") and "gives its status as sat" in done.stderr


@pytest.mark.slow
def test_solve_answers_what_is_asked_and_spells_reserved_words_in_bars():
    text = "(declare-const |assert| Bool)(assert |assert|)(check-sat)"
    assert run("solve", "-", input=text).stdout == "sat\n(\n  (define-fun |assert| () Bool true)\n)\n"
    assert run("solve", "-", input=text + "(get-value (false))").stdout == "sat\n((false false))\n"


@pytest.mark.slow
def test_solve_says_unknown_if_the_time_ends_before_the_clauses_are_made(monkeypatch, tmp_path, capsys):
    (path := tmp_path / "slow.smt2").write_text(X)
    monkeypatch.setattr("optic.cli.compile.built", lambda *_: time.sleep(60))
    assert main(["solve", str(path), "--time-limit", "1"]) == 3
    assert capsys.readouterr() == (
        "unknown\n",
        "optic: the time limit ran out while making the clauses; raise it\n",
    )


def test_a_model_that_violates_an_assertion_is_an_internal_error():
    with pytest.raises(optic.InternalError):
        answers.check(script := scripts.read(f"{X}(assert (= x #b01))", ""), script.queries[0], {"x": 2})


@pytest.mark.slow
def test_synth_and_check_read_smtlib_scripts(tmp_path):
    (path := tmp_path / "less.smt2").write_text(f"{X}(declare-const y (_ BitVec 2))(assert (bvult x y))")
    clauses = run("synth", path).stdout
    assert "equivalent to the constraint: yes" in run("check", "-", "--spec", path, input=clauses).stdout
    assert "'optic check' takes it as --spec" in run("check", path).stderr


@settings(max_examples=examples(40))
@given(st.randoms(use_true_random=True))
@pytest.mark.slow
def test_z3s_cardinality_and_pseudo_boolean_constraints_have_the_right_models(rng):
    bits = z3.Bools("a b c d")
    chosen = [rng.choice([bit, z3.Not(bit)]) for bit in rng.choices(bits, k=rng.randint(1, 6))]
    weighted, bound = [(bit, rng.randint(-3, 5)) for bit in chosen], rng.randint(0, 5)
    sums = [kind(*chosen, bound) for kind in (z3.AtMost, z3.AtLeast)]
    sums += [kind(weighted, bound) for kind in (z3.PbLe, z3.PbGe, z3.PbEq)]
    whole = rng.choice([z3.Xor(*rng.sample(sums, 2)), z3.Not(rng.choice(sums)), rng.choice(sums)])
    text = "".join(f"(declare-const {bit} Bool)" for bit in bits) + f"(assert {whole.sexpr()})"
    expected = set()
    for valuation in product("01", repeat=4):
        solver = z3.Solver()
        solver.add(whole, *(bit == (value == "1") for bit, value in zip(bits, valuation, strict=True)))
        if solver.check() == z3.sat:
            expected.add("".join(valuation))
    builder = optic.Builder()
    builder.include(constraint := optic.parse(text))
    assert models(constraint) == expected
    compiled = optic.Constraint.from_clauses(builder.clauses, visible=[1, 2, 3, 4])
    assert models(compiled) == expected


@pytest.mark.parametrize("logic", ["QF_ABV", "QF_AUFBV", "BV", "QF_LIA"])
def test_a_script_is_judged_by_what_it_uses(logic):
    assert models(optic.parse(f"(set-logic {logic}){X}(assert (= x #b01))")) == {"10"}


@pytest.mark.parametrize(
    ("commands", "answer", "warning"),
    [
        ("(assert (= x #b01))", "sat", "there is no check-sat"),
        ("(get-value (x))(check-sat)", "sat", "no model before check-sat"),
        ("(assert false)(check-sat)(get-value (x))", "unsat", "there is no model"),
        ("(set-option :print-success true)(check-sat)", "sat", "does not print 'success'"),
        ("(assert (= (bvsub x) #b01))(check-sat)", "sat", "bvsub takes 2 arguments"),
        ("(set-info :status unsat)(check-sat)", "sat", "gives its status as unsat"),
        ("(assert (= x #b01))(check-sat)(set-info :status unsat)", "sat", None),
    ],
)
def test_a_warning_wherever_a_solver_would_print_something_else(commands, answer, warning, tmp_path, capfd):
    (tmp_path / "a.smt2").write_text(X + commands)
    assert main(["solve", str(tmp_path / "a.smt2")]) == 0
    printed = capfd.readouterr()
    assert printed.out.split()[0] == answer
    assert warning in printed.err if warning else not printed.err


@pytest.mark.parametrize("name", [name for name, rank in OPERATORS.items() if rank.takes == "bit-vector"])
def test_a_wrong_number_of_arguments_is_never_silent(name):
    rank = OPERATORS[name]
    head = f"(_ {name}{' 1' * rank.indices})" if rank.indices else name
    for count in (0, 1, 2, 3):
        text = f"{X}(assert (let ((y ({head}{' x' * count}))) (= y y)))"
        try:
            is_silent = not scripts.read(text, "").notes
        except optic.InputError:
            continue
        if is_silent:
            assert len(z3.parse_smt2_string(text)) == 1 and (count > 1 or rank.arguments == 1)


@pytest.mark.parametrize("name", ["bvmul", "bvudiv", "bvsrem", "bvumul_noovfl"])
def test_a_wide_product_is_refused_before_any_adder_is_made(name, monkeypatch):
    monkeypatch.setattr("optic.formats.words.vectors.Vectors.added", None)
    declared = "".join(f"(declare-const {word} (_ BitVec 4000))" for word in "xy")
    with pytest.raises(optic.InputError, match="2,000,000 gates"):
        optic.parse(f"{declared}(assert (let ((z ({name} x y))) (= z z)))")


def test_a_divisors_low_zeros_do_not_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr("optic.base.limits.GATES", 3000)
    text = f"(declare-const x (_ BitVec 128))(assert (= (bvurem x (_ bv{2**64} 128)) (_ bv0 128)))"
    assert len(optic.parse(text).variables) == 128
