"""The reader of binary and ASCII AIGER, compared with a simulation of the circuit."""

import contextlib
import gzip
import json

import pytest
from helpers import examples, models, run
from hypothesis import given, settings
from hypothesis import strategies as st

import optic

HALF_ADDER = "aag 7 2 0 2 3\n2\n4\n6\n12\n6 13 15\n12 2 4\n14 3 5\ni0 x\ni1 y\no0 s\no1 c\nc\ni0 not a name\n"


def random_circuit(rng):
    inputs, gates = rng.randint(0, 4), []
    for literal in range(2 * inputs + 2, 2 * inputs + 2 + 2 * rng.choice([0, 5, 200]), 2):
        gates.append((literal, *sorted((rng.randrange(literal) for _ in range(2)), reverse=True)))
    return inputs, gates, [rng.randrange(2 * (inputs + len(gates) + 1)) for _ in range(rng.randint(1, 3))]


def simulated(inputs, gates, outputs):
    for row in range(1 << inputs):
        values = [0, *(row >> i & 1 for i in range(inputs))]
        for _, a, b in gates:
            values.append((values[a // 2] ^ a % 2) & (values[b // 2] ^ b % 2))
        yield "".join(map(str, [*values[1 : inputs + 1], *(values[x // 2] ^ x % 2 for x in outputs)]))


def binary(inputs, gates, outputs):
    header = f"aig {inputs + len(gates)} {inputs} 0 {len(outputs)} {len(gates)}\n"
    data = bytearray((header + "".join(f"{x}\n" for x in outputs)).encode())
    for difference in (step for output, a, b in gates for step in (output - a, a - b)):
        data += bytes([difference % 128 + 128, difference // 128] if difference > 127 else [difference])
    return bytes(data) + "o0 größe\nc\n".encode() + b"\0\xff"


@given(rng=st.randoms(use_true_random=True))
def test_binary_and_ascii_aiger_agree_with_simulation(rng, tmp_path):
    inputs, gates, outputs = circuit = random_circuit(rng)
    (path := tmp_path / "circuit").write_bytes(rng.choice([bytes, gzip.compress])(binary(*circuit)))
    lines = [
        f"aag {inputs + len(gates)} {inputs} 0 {len(outputs)} {len(gates)}",
        *range(2, 2 * inputs + 2, 2),
    ]
    lines += [*outputs, *(f"{output} {b} {a}" for output, a, b in rng.sample(gates, len(gates)))]
    assert (
        models(optic.load(path))
        == models(optic.parse("\r\n".join(map(str, lines))))
        == set(simulated(*circuit))
    )
    assert optic.load(path).variables["größe"] == inputs + 1


@pytest.mark.slow
def test_aiger_keeps_its_names_and_works_with_synth_compile_and_solve():
    assert optic.parse(HALF_ADDER).variables == {"x": 1, "y": 2, "s": 3, "c": 4}
    assert "7 clauses" in run("synth", "-", input=HALF_ADDER).stderr
    assert (
        "7 clauses from gadgets of quality 1,inf (pc); the whole has"
        in run("compile", "-", input=HALF_ADDER).stderr
    )
    assert run("solve", "-", input=HALF_ADDER).stdout.startswith("satisfiable\nx = ")


def test_a_name_of_the_file_stays_with_its_variable():
    assert optic.parse("aag 1 1 0 2 0\n2\n2\n3\ni0 a\no0 a").variables == {"a": 1, "a_2": 2, "o1": 3}
    constraint = optic.parse("aag 5 5 0 0 0\n2\n4\n6\n8\n10\ni1 i0\ni2 a\ni3 a\ni4 a_4\n")
    assert list(constraint.variables) == ["i0_1", "i0", "a", "a_4_", "a_4"] and len(constraint.notes) == 2


@pytest.mark.slow
def test_a_miter_needs_an_option_that_asserts_its_output():
    never = "aag 1 1 0 1 0\n2\n0\n"
    assert "add --outputs any" in run("solve", "-", input=never).stderr
    assert "add --outputs any" in json.loads(run("solve", "-", "--json", input=never).stdout)["notes"][0]
    assert run("solve", "-", "--pla", "onset", input=never).stdout == "unsatisfiable\n"
    assert models(optic.parse("aag 3 2 0 2 1\n2\n4\n7\n2\n6 2 4\n", pla="onset")) == {"10"}


def test_a_binary_file_is_never_read_as_text(tmp_path):
    def loaded(data):
        (path := tmp_path / "gate.aig").write_bytes(data)
        return optic.load(path, pla="onset")

    whole = b"aig 8 7 0 1 1\n16\n\x01\r"
    assert {(row[0], row[6]) for row in models(loaded(whole.replace(b"1\n", b"1 \n")))} == {("1", "0")}
    for damaged in (whole.replace(b"\n", b"\r\n"), b"\xef\xbb\xbf" + whole, whole.decode().encode("utf-16")):
        with pytest.raises(optic.InputError, match="as text"):
            loaded(damaged)


def test_a_last_line_without_a_newline_gets_a_warning():
    whole = "aag 6 1 0 1 1\n2\n12\n12 2 1\n"
    assert not optic.parse(whole).notes and "cut short" in optic.parse(whole[:-1]).notes[0]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.v", "module m(a, b);\nendmodule\n"),
        ("m.blif", ".model m\n.inputs a\n"),
        ("m.btor2", "1 sort bitvec 1\n"),
    ],
)
def test_other_circuit_formats_are_refused_by_name(name, text, tmp_path):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(optic.InputError, match="make AIGER of it"):
        optic.load(path)
    path.write_text("var a\nencode = a")
    assert models(optic.load(path)) == {"1"}


def test_a_long_chain_needs_no_recursion():
    gates = "".join(f"{literal} {literal - 2} 2\n" for literal in range(40_000, 2, -2))
    assert models(optic.parse(f"aag 20000 1 0 1 19999\n2\n40000\n{gates}")) == {"00", "11"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("aag 1 0 1 0 0\n2 3\n", "1: the circuit has latches"),
        ("aag 1 1 0 0 0 0 0 1\n2\n1\n2\n", "justice properties"),
        ("aag 1 1 0", "1: expected 'aag' or 'aig'"),
        ("aag 1 1 0 1 0\n2\n", "3: expected an output but found the end"),
        ("aag 1 1 0 1 0\n2\n4\n", "3: the literal 4 is beyond"),
        ("aag 2 1 0 1 0\n2\n4\n", "3: the literal 4 is never defined"),
        ("aag 2 2 0 0 0\n2\n2\n", "3: the literal 2 cannot be defined"),
        ("aag 2 0 0 0 2\n2 4 1\n4 2 1\n", "3: this and-gate depends on itself"),
        ("aag 2 1 0 0 0\n2\n4 2 2\n", "3: expected the name .* numbers may be wrong"),
        ("aig 2 1 0 0 1\n\x02", "byte 14: the and-gates are damaged or cut short"),
        ("aig 2 1 0 0 1\n\x02\x03", "must not be saved or sent as text"),
        ("aig 9999999999 9999999999 0 0 0\n", "limit of 1,000,000"),
        ("aig 9999999999 0 0 0 9999999999\n", "limit of 2,000,000 gates"),
    ],
)
def test_bad_or_unsupported_aiger_is_refused_with_its_cause(text, message):
    with pytest.raises(optic.InputError, match=message):
        optic.parse(text, format="aiger")


@settings(max_examples=examples(500))
@given(st.randoms(use_true_random=True))
def test_a_damaged_file_is_read_or_refused(rng):
    text = rng.choice([HALF_ADDER, binary(2, [(6, 4, 2), (8, 7, 3)], [8]).decode("latin-1")])
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice([*"0123489 \n\0\x80\xff€-", ""]) + text[at + rng.randrange(2) :]
    with contextlib.suppress(optic.InputError):
        numbers = list(optic.parse(text, format="aiger").variables.values())
        assert numbers == list(range(1, len(numbers) + 1))


@settings(max_examples=examples(40))
@given(st.randoms(use_true_random=True))
def test_some_bad_state_holds_under_every_constraint(rng):
    inputs, gates, bad_states = random_circuit(rng)
    constraints = [rng.randrange(2 * (inputs + len(gates) + 1)) for _ in range(rng.randrange(3))]
    header = f"aag {inputs + len(gates)} {inputs} 0 0 {len(gates)} {len(bad_states)} {len(constraints)}"
    lines = [header, *range(2, 2 * inputs + 1, 2), *bad_states, *constraints]
    lines += [" ".join(map(str, gate)) for gate in gates]
    first = inputs + len(bad_states)
    rows = simulated(inputs, gates, [*bad_states, *constraints])
    expected = {row[:inputs] for row in rows if "1" in row[inputs:first] and "0" not in row[first:]}
    assert models(optic.parse("\n".join(map(str, lines)))) == expected


@pytest.mark.slow
def test_solve_says_which_assertion_fails_and_which_output_is_1():
    done = run("solve", "-", input="aag 1 1 0 0 0 3 1\n2\n3\n2\n0\n2\nb1 no overflow\n")
    assert (done.stdout, done.stderr) == ("satisfiable\ni0 = 1\n", "optic: assertion no overflow fails\n")
    miter = "aag 1 1 0 2 0\n2\n0\n3\no1 carry\n"
    done = run("solve", "-", "--outputs", "any", input=miter)
    assert (done.stdout, done.stderr) == ("satisfiable\ni0 = 0\n", "optic: output carry is 1\n")
    done = run("solve", "-", "--pla", "onset", input=miter)
    assert done.stdout == "unsatisfiable\n" and "a miter needs --outputs any" in done.stderr


def test_a_second_name_for_an_input_gets_a_warning():
    constraint = optic.parse("aag 1 1 0 0 0\n2\ni0 a\ni0 b\n")
    assert constraint.variables == {"b": 1} and "named 'a' and then 'b'" in constraint.notes[0]


def test_binary_sections_after_the_names_are_skipped(tmp_path):
    (tmp_path / "a.aig").write_bytes(b"aig 1 1 0 1 0\n3\ni0 a\ncn\0\0\0\2m\0\ni0 b\n")
    assert optic.load(tmp_path / "a.aig").variables == {"a": 1, "o0": 2}
