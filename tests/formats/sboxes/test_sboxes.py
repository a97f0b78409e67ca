"""`optic sbox` and `Constraint.from_sbox` against the tables' definitions, and against published figures."""

import contextlib
import json
import math
import re
from itertools import product

import pytest
from helpers import examples, models, run, stop_at
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import optic
from optic.formats.language import sboxes
from optic.formats.sboxes import pasted

PRESENT = (12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2)
GIFT = "1a4c6f392db7508e"
ASCON = tuple(bytes.fromhex("040b1f141a1509021b0508121d03061c1e13070e000d1118100c0119160a0f17"))


def parity(x):
    return x.bit_count() & 1


def monomials(values):
    """Return the algebraic normal form of a truth table, found by adding one term at a time."""
    terms = set()
    for x, value in enumerate(values):
        if sum(term & x == term for term in terms) % 2 != value:
            terms.add(x)
    return terms


def entry_by_definition(kind, box, a, b):
    inputs = range(len(box))
    if kind == "relation":
        return box[a] == b
    if kind == "ddt":
        return sum(box[x] ^ box[x ^ a] == b for x in inputs)
    if kind == "lat":
        return sum(parity(a & x) == parity(b & box[x]) for x in inputs) - len(box) // 2
    if kind == "bct":
        return sum(box.index(box[x] ^ b) ^ box.index(box[x ^ a] ^ b) == a for x in inputs)
    if kind == "dlct":
        return sum(parity(b & box[x]) == parity(b & box[x ^ a]) for x in inputs) - len(box) // 2
    return a in monomials([y & b == b for y in box])


@st.composite
def tables(draw, kinds):
    kind, size = draw(st.sampled_from(kinds)), 1 << draw(st.integers(1, 3))
    entries = st.lists(st.integers(0, draw(st.sampled_from([1, 3, 15]))), min_size=size, max_size=size)
    box = tuple(draw(st.permutations(range(size)) if kind == "bct" else entries.filter(any)))
    pairs = product(range(size), range(1 << max(box).bit_length()))
    return kind, box, {(a, b): entry_by_definition(kind, box, a, b) for a, b in pairs}


def transitions(constraint, msb_first=False):
    """Return the weight bits of each pair of input and output words that `constraint` allows."""
    n, m = (sum(name[0] == word for name in constraint.variables) for word in "ab")
    step, rows = 1 if msb_first else -1, models(constraint)
    found = {(int(row[:n][::step], 2), int(row[n : n + m][::step], 2)): row[n + m :] for row in rows}
    assert len(found) == len(rows)
    return found


@settings(max_examples=examples(150))
@given(tables(["relation", *sboxes.TABLES]), st.booleans(), st.data())
def test_each_table_and_each_entry_agrees_with_its_definition(table, msb_first, data):
    kind, box, entries = table
    support = transitions(optic.Constraint.from_sbox(box, kind, msb_first=msb_first), msb_first)
    assert support == {pair: "" for pair, entry in entries.items() if entry}
    if kind != "relation":
        assert all(sboxes.table(kind, box)[a][b] == entry for (a, b), entry in entries.items())
        picked = int(data.draw(st.sampled_from(sorted(set(entries.values())))))
        part = transitions(optic.Constraint.from_sbox(box, kind, entry=picked))
        assert set(part) == {pair for pair, entry in entries.items() if picked in (entry, abs(entry))}


@settings(max_examples=examples(100))
@given(tables(["ddt", "lat", "bct", "dlct"]), st.sampled_from(["unary", "onehot"]))
def test_the_stated_worth_of_the_bits_adds_up_to_the_weight(table, weights):
    kind, box, entries = table
    constraint = optic.Constraint.from_sbox(box, kind, weights=weights)
    assume(len(constraint.variables) <= 13)
    worths = [float(worth or 1) for worth in re.findall(r"([0-9.]*) ?p\[", constraint.notes[0])]
    whole, found = len(box) / (2 if kind in ("lat", "dlct") else 1), transitions(constraint)
    assert set(found) == {pair for pair, entry in entries.items() if entry}
    for pair, bits in found.items():
        weight = sum(worth for worth, bit in zip(worths, bits, strict=True) if bit == "1")
        assert weight == pytest.approx(-math.log2(abs(entries[pair]) / whole), abs=1e-4)
        assert weights == "unary" or bits.count("1") <= 1


@pytest.mark.parametrize(
    ("kind", "weights", "patterns"),
    [
        ("ddt", "unary", {16: "0000", 6: "0011", 4: "0110", 2: "1110"}),
        ("ddt", "onehot", {16: "000", 6: "001", 4: "010", 2: "100"}),
        ("lat", "unary", {8: "00", 4: "01", 2: "11"}),
        ("lat", "onehot", {8: "00", 4: "01", 2: "10"}),
    ],
)
def test_the_weight_bits_of_gift_are_those_of_open_cp_and_sboxanalyzer(kind, weights, patterns):
    box, found = (
        [int(digit, 16) for digit in GIFT],
        transitions(optic.Constraint.from_sbox(GIFT, kind, weights=weights)),
    )
    assert {(abs(entry_by_definition(kind, box, *pair)), bits) for pair, bits in found.items()} == set(
        patterns.items()
    )


@pytest.mark.parametrize(
    ("values", "kind", "weights", "published"),
    [
        (PRESENT, "ddt", "unary", 54),
        (PRESENT, "ddt", "onehot", 54),
        (PRESENT, "lat", "unary", 49),
        (PRESENT, "mpt", "none", 41),
        (GIFT, "ddt", "onehot", 49),
        (GIFT, "ddt", "unary", 52),
        ("40a7be1d9f6852c3", "dlct", "none", 34),
        ("c6901a2b385d4e7f", "lat", "onehot", 29),
    ],
)
def test_encodings_are_no_larger_than_the_published_ones(values, kind, weights, published):
    constraint = optic.Constraint.from_sbox(values, kind, weights=weights)
    assert optic.synthesize(constraint, "min", progress=stop_at(published)).size <= published


@pytest.mark.parametrize(
    "box", [PRESENT, ASCON, (0, 1, 3, 6, 7, 4, 5, 2), tuple((x * 7 + 11) % 256 for x in range(256))], ids=len
)
@pytest.mark.parametrize(
    ("digits", "separator", "frame"),
    [
        ("{}", ",", "{}"),
        ("{}", ", ", "SBOX: list[int] = [{},]  # the box, in order"),
        ("{:#04x}u", ", /* x = 1, */\n", "// = box\nstatic const uint8_t s_1[1 << 4] = {{\n{}\n}};"),
        ("{:#X}", ", ", "S = np.array([[{}]], dtype=np.uint8)"),
        ("{:#b}", " ", "SBox({})"),
        ("{}", ", ", "S: Tuple[int, ...] = SBox([{}], big_endian=False)"),
        ("{}", ", ", "np.array([{}], np.uint8)"),
        ("(byte) {:#x}", ", ", "static final byte[] S = new byte[] {{{}}};"),
        ("{}u8", ", ", "let s = vec![{}];"),
        ("{}", ", ", "var s = [16]byte{{{}}}"),
        ("{}", ", ", "constexpr std::array<uint8_t, 16> S{{{}}};"),
        ("8'd{}", ", ", "{{{}}}"),
        ("8'h{:x}", ", ", "{}"),
        ("{:016b}", "\n", "{}"),
        ("{:#018x}", ", ", "{}"),
        ("{:X}", " ", "S(x) {}"),
        ("{:08b}", "\t", "{}"),
        ("{:02x}", " ", "\n{}\n"),
        ("{:X}", " & ", "{} \\\\ \\hline"),
        ("{:x}", " | ", "| {} |"),
        ("{:02x}", "", 'bytes.fromhex("{}")'),
        ("{:02X}", "", "0x{}ULL"),
    ],
)
def test_values_are_read_as_people_paste_them(box, digits, separator, frame):
    assert pasted.read(frame.format(separator.join(map(digits.format, box))), "") == (box, ())


def test_a_string_of_digits_may_have_several_lines_and_one_digit_to_an_entry():
    assert pasted.read("c56b90ad3ef84712\n" * 4, "").values == PRESENT * 4


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("00 11 22 33", "1:1: the entries are read as decimal"),
        ("0 1 2 3\n3 0 2 1", "leave out any inputs"),
        ("0,3\n1,0\n2,2\n3,1", "leave out any inputs"),
        ("c56b90ad 3ef84712", "each group of digits is read as one entry"),
        (str([list(PRESENT)] * 4), "DES picks a row"),
        (f"{list(PRESENT)},\n" * 4, "DES picks a row"),
    ],
)
def test_what_may_be_misread_gets_a_warning(text, warning):
    (note,) = optic.Constraint.from_sbox(text).notes
    assert note.startswith("warning: ") and warning in note


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ("", {}, "there are no values"),
        ("1,2,3", {}, "this has 3"),
        ("0,0", {}, "every entry is 0"),
        ("1,\n -2", {}, "2:2: -2 is negative"),
        ("1, 0\nS = [0, 1]", {}, "2:1: 'S' is not a number"),
        (b"c56b90ad3ef84712", {}, "give them as a str"),
        ("0x1, c", {}, "1:6: 'c' has no 0x"),
        ("{0: 1, 2: 0}", {}, "1:2: '0:' is not a number"),
        ("1," + "9" * 5000, {}, "too long"),
        ([1, 0.5], {}, "entry 1 of the S-box"),
        ({3, 4}, {}, "a list of its outputs"),
        (7, {}, "a list of its outputs"),
        ([1, 1], {"table": "bct"}, "a permutation"),
        (range(4096), {"table": "ddt"}, "limit of 1,048,576"),
        (PRESENT, {"table": "dtt"}, "one of relation, ddt"),
        (PRESENT, {"weights": "unary"}, "has no weights"),
        (PRESENT, {"entry": 2}, "choose a table"),
        (PRESENT, {"table": "ddt", "entry": 3}, "its entries are 0, 2, 4, 16"),
        (PRESENT, {"table": "ddt", "entry": 2, "weights": "unary"}, "leave out"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_values_and_options_are_refused_with_their_cause(values, options, message):
    with pytest.raises(optic.InputError, match=message):
        optic.Constraint.from_sbox(values, **options)


@settings(max_examples=examples(300))
@given(
    st.lists(st.sampled_from([*"01 9cx,\n=[]{}(#-u'٣", "0x", "0b", "/*", "10", "ff", "0" * 16]), max_size=12)
)
def test_any_text_is_read_or_refused(fragments):
    with contextlib.suppress(optic.InputError):
        assert "a[0]" in optic.Constraint.from_sbox("".join(fragments)).variables


def test_the_command_takes_a_file_and_its_spec_is_the_same_constraint(tmp_path):
    (tmp_path / "box.h").write_text(f"int S[] = {{{str(PRESENT)[1:-1]}}};", encoding="utf-16")
    options = ["--table", "lat", "--weights", "onehot", "--msb-first"]
    done = run("sbox", tmp_path / "box.h", *options)
    assert done.stdout == run("sbox", *PRESENT, *options).stdout
    assert done.stderr.endswith("weight = 2 p[0] + p[1].\n")
    same = optic.Constraint.from_sbox(PRESENT, "lat", weights="onehot", msb_first=True)
    assert models(optic.parse(done.stdout)) == models(same)
    assert json.loads(run("synth", "-", "--json", input=done.stdout).stdout)["variables"] == same.variables
    missing = run("sbox", tmp_path / "box.c")
    assert missing.returncode == 2 and "did you mean 'box.h'" in missing.stderr


@pytest.mark.parametrize("as_inequalities", [False, True])
def test_a_list_of_clauses_as_other_tools_print_it_passes_the_check(as_inequalities, tmp_path):
    table = optic.Constraint.from_sbox(GIFT, "ddt", weights="unary", msb_first=True)
    names = ["", *(re.sub(r"\W", "", name) for name in table.variables)]

    def clause_text(clause):
        if not as_inequalities:
            return " ".join("-" * (x < 0) + names[abs(x)] for x in clause)
        terms = " ".join(f"{'-' if x < 0 else '+'} {names[abs(x)]}" for x in clause)
        return f"{terms.removeprefix('+ ')} >= {1 - sum(x < 0 for x in clause)}"

    listed = list(map(clause_text, optic.synthesize(table, greedy=True).clauses))
    (path := tmp_path / "gift.txt").write_text(
        f"Input: a0||a1; msb: a0\nConstraints: {listed}\nMode: ['-x']\n"
    )
    assert optic.check(path, table).equivalent
    assert optic.check(path, optic.Constraint.from_sbox(GIFT, "ddt", weights="unary")).equivalent is False


@pytest.mark.parametrize(
    "text",
    [
        "['a + b >= 2']",
        "['2 a - b >= 0']",
        "['- a - a >= -1']",
        "['a b', 'c",
        "['a or not b']",
        "['a']\n['b']",
    ],
)
def test_a_list_that_is_not_all_clauses_is_refused(text):
    with pytest.raises(optic.InputError, match=r"^<text>:\d+:\d+: "):
        optic.parse(text)


def test_a_square_box_that_is_no_permutation_is_remarked_on():
    assert "never gives 0x2" in run("sbox", "c56b90ad3ef84711").stderr
    assert run("sbox", "c56b90ad3ef84712").stderr == ""


def printed_forms(box):
    inputs, outputs = ([f"{x:x}" for x in row] for row in (range(len(box)), box))
    pairs = list(zip(inputs, outputs, strict=True))
    yield f"sage: from sage.crypto.sbox import SBox\nsage: S4 = SBox({list(box)})"
    yield f"sage: S = SBox{tuple(box)}; S\n{tuple(box)}\nsage: S(1)\n{box[1]}"
    yield "| x | S(x) |\n" + "".join(f"| {x:X} | {y:04b} |\n" for x, y in enumerate(box))
    yield str(dict(zip(inputs, box, strict=True)))
    yield f"S = {dict(reversed(list(enumerate(box))))}"
    yield "{" + ", ".join(f"0x{x}: 0x{y}" for x, y in pairs) + "}"
    yield f"x {' '.join(inputs)}\nS(x) {' '.join(outputs)}"
    yield f"| x | {' | '.join(inputs)} |\n{'|---' * (len(box) + 1)}|\n| S[x] | {' | '.join(outputs)} |"
    yield "| x | S(x) |\n|---|---|\n" + "".join(f"| {x} | {y} |\n" for x, y in pairs)
    yield (
        f"\\begin{{tabular}}{{c|*{{16}}{{c}}}}\n$x$ & {' & '.join(inputs)} \\\\ \\hline\n"
        f"$S(x)$ & {' & '.join(outputs)} \\\\\n\\end{{tabular}}"
    )


@settings(max_examples=25)
@given(st.permutations(range(16)))
def test_a_box_is_read_as_papers_and_programs_print_it(box):
    for text in printed_forms(box):
        assert pasted.read(text, "").values == tuple(box), text


def test_a_grid_with_row_and_column_numbers_is_read_if_its_corner_has_a_label():
    box = [(7 * x + 99) % 256 for x in range(256)]
    lines = [" ".join(f"{x:02x}" for x in range(16))]
    lines += [" ".join(f"{x:02x}" for x in (row, *box[row : row + 16])) for row in range(0, 256, 16)]
    assert pasted.read("x " + "\n".join(lines), "").values == tuple(box)
    bare = pasted.read("\n".join(lines), "")
    assert len(bare.values) == 288 and "put an x before the first" in bare.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "| x | S |\n| 0 | 2 |\n| 1 | 0 |\n| 2 | 3 |\n| 3 | Z |",
        "x 1 2 3 0\nS(x) 0 1 2 3",
        "S(x) 1 2 3 0\nx 0 1 2 3",
        "sage: S = SBox([1, 2, 3, 0]).inverse()",
        "sage: # S = SBox([0, 1, 3, 2])\nsage: S = [1, 2, 3, 0]\nsage: S[0]\n1",
    ],
)
def test_what_could_be_taken_for_another_box_is_refused(text):
    with pytest.raises(optic.InputError):
        pasted.read(text, "")


def test_code_among_the_values_gets_a_warning():
    assert "is code" in pasted.read("S = SBox(range(16))", "").notes[0]


@pytest.mark.slow
def test_several_boxes_in_one_list_get_a_warning():
    assert "looks like 2 boxes" in run("sbox", str([PRESENT, PRESENT[::-1]])).stderr
