"""Checks a certificate that `optic synth --certificate` wrote:  python verifier.py CERTIFICATE

This file stands alone. It uses only integers and the standard library of Python 3.10 or later, and trusts
nothing in the certificate. The claim has two parts:

1. The certificate's CNF has the quality (qp, qc).
2. No CNF over the same variables, with the same models and that quality, has fewer than `lower_bound`
   clauses. Don't-cares may be models or not, and where the first clauses are `kept`, it must hold those.

A **valuation** gives each variable 0, 1 or nothing, and is written like `01--1`. A clause **fires** under it
if none of its literals is true and at most one is unassigned. The quality **demands** that some clause fire
if the valuation extends to a model and implies at least qp literals, or extends to none and leaves at most qc
variables. The first part is checked on all 3^n valuations. The second rests on three steps:

- Shortening a clause keeps it firing. So a smallest CNF can be made of **primes**, the implied clauses that
  cannot be shortened. It holds, for each demanded valuation, a prime that fires.
- The certificate lists some demanded `valuations`, and some clauses as `columns`. Each prime is checked to
  fire under no more of those valuations than some one column does, which can then stand in for it.
- A valuation's **row** is the set of columns that fire under it. So a CNF of k clauses gives a **cover**: at
  most k columns that meet every row. The `lemmas` show that no cover is that small.

With kept clauses, only valuations under which none of them fires may be listed, and the cover comes on top
of them. With don't-cares, the CNFs differ in their models. All their clauses follow from the models that are
no don't-cares, so the primes are those models' primes. And all must exclude the non-models that are no
don't-cares, so only those may be listed.

The claim is about the certificate's own variables, models, don't-cares and kept clauses. This file cannot
know whether those are the problem that you mean; `optic verify CERTIFICATE --spec FILE` compares them.

Exit status: 0 all is confirmed, 1 something is false, 2 the file cannot be checked, 3 all is confirmed but
the size of the smallest cover, which is written out for any MaxSAT solver. A confirmed bound can lie below
the CNF's size. With --json, the field `optimal` is true only if the CNF is confirmed to be smallest.
"""

import argparse
import importlib
import json
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from typing import Any, NamedTuple, TypeAlias

FORMAT_VERSION = 1
FIELDS = {"format_version", "variables", "quality", "lower_bound", "kept", "clauses"}
FIELDS |= {"dontcares", "valuations", "columns", "lemmas"}
MOST_VARIABLES = 16
UNIT = 720_720
"""The cost of one column, in the integer units of prices. Every number up to 16 divides it."""


class Damaged(Exception):
    """The file cannot be read as a certificate."""


class Refuted(Exception):
    """Something that the certificate says is false, or is not shown by it."""


class OtherProblem(Exception):
    """The certificate is not about the spec that it was compared with."""


class Fact(NamedTuple):
    """The claim that every cover has at least `least` of `columns`. A row is a fact whose `least` is 1."""

    columns: frozenset[int]
    least: int


class ProofNode(NamedTuple):
    """A case in the proof of a lemma. Its prices refute it, or else it is split on a column."""

    prices: Sequence[tuple[int, int]]
    """Pairs of a fact's number and its price. The rows count from 0, and the lemmas follow them."""
    split: int | None


ProvedFact: TypeAlias = tuple[Fact, list[ProofNode]]
"""A fact, and its proof: the nodes of a tree, each before those below it."""


class Certificate(NamedTuple):
    """A certificate's content.

    Each clause is stored as the valuation that falsifies it. Tautologies are left out, but count towards
    `size` and `kept`.
    """

    names: list[str]
    """The names of the variables, in the order of the characters of a valuation."""
    qp: int | None
    qc: int | None
    """In both `qp` and `qc`, None stands for inf."""
    size: int
    clauses: list[str]
    kept: int
    kept_clauses: list[str]
    dontcares: list[str]
    lower_bound: int
    valuations: list[str]
    columns: list[str]
    lemmas: list[ProvedFact] | None


# The quality and the primes


class Space:
    """Sets of valuations, as integer bitsets.

    A valuation's position in a bitset is its text read in base 3, with -, 0, 1 as the digits 0, 1, 2.
    """

    def __init__(self, variables: int) -> None:
        self.variables, self.size = variables, 3**variables
        self.everything: int = (1 << self.size) - 1
        self.unassigned: dict[int, int] = {}
        """For each variable's place value, the valuations that leave it unassigned."""
        for place in (3**power for power in range(variables)):
            pattern, period = (1 << place) - 1, 3 * place
            while period < self.size:
                pattern, period = pattern | pattern << period | pattern << 2 * period, 3 * period
            self.unassigned[place] = pattern
        self.total = self.everything ^ self.at_least(1, self.unassigned.values())

    def of(self, valuations: Iterable[str]) -> int:
        """Return the set of `valuations`."""
        data = bytearray(self.size // 8 + 1)
        for valuation in valuations:
            bit = int("0" + valuation.translate(str.maketrans("-01", "012")), 3)
            data[bit // 8] |= 1 << bit % 8
        return int.from_bytes(data, "little")

    def listed(self, valuations: int) -> Iterator[str]:
        """Yield the text of each member of the set `valuations`."""
        for bit in ones(valuations):
            yield "".join("-01"[bit // place % 3] for place in reversed(self.unassigned))

    def extensions(self, valuations: int) -> int:
        """Return `valuations`, and all that result from them by assigning more variables."""
        for place, unassigned in self.unassigned.items():
            valuations |= (valuations & unassigned) << place | (valuations & unassigned) << 2 * place
        return valuations

    def restrictions(self, valuations: int) -> int:
        """Return `valuations`, and all that result from them by unassigning variables."""
        for place, unassigned in self.unassigned.items():
            valuations |= (valuations >> place | valuations >> 2 * place) & unassigned
        return valuations

    def firing(self, clauses: Iterable[str]) -> int:
        """Return the valuations under which one of `clauses` is false, or one assignment short of false."""
        firing = false = self.extensions(self.of(clauses))
        for place, unassigned in self.unassigned.items():
            firing |= (false >> place | false >> 2 * place) & unassigned
        return firing

    def at_least(self, count: int | None, sets: Iterable[int]) -> int:
        """Return the valuations that are in at least `count` of `sets`, which has one for each variable."""
        if count is None or count > self.variables:
            return 0
        reached = [self.everything] + [0] * count
        for members in sets:
            for times in range(count, 0, -1):
                reached[times] |= reached[times - 1] & members
        return reached[count]

    def demanded(self, models: int, qp: int | None, qc: int | None) -> int:
        """The valuations under which some clause must fire."""
        satisfiable = self.restrictions(models)
        implying = (
            unassigned & (satisfiable >> place ^ satisfiable >> 2 * place)  # Just one value leaves a model.
            for place, unassigned in self.unassigned.items()
        )
        too_open = self.at_least(None if qc is None else qc + 1, self.unassigned.values())
        return self.at_least(qp, implying) | self.everything & ~satisfiable & ~too_open

    def primes(self, models: int) -> Iterator[str]:
        """Yield the negated primes.

        Such a valuation extends to no model, but does once any one of its variables is unassigned.
        """
        satisfiable = self.restrictions(models)
        minimal = self.everything ^ satisfiable
        for place, unassigned in self.unassigned.items():
            without = satisfiable & unassigned
            minimal &= unassigned | without << place | without << 2 * place
        return self.listed(minimal)


def ones(number: int) -> Iterator[int]:
    """Yield the positions of the bits of `number` that are 1."""
    for byte in re.finditer(rb"[^\0]", number.to_bytes(number.bit_length() // 8 + 1, "little")):
        yield from (8 * byte.start() + bit for bit in range(8) if byte[0][0] >> bit & 1)


def confirm_rows(certificate: Certificate) -> tuple[list[list[int]], int]:
    """Confirm the quality, the valuations and the columns. Return the rows and the number of primes."""
    space = Space(len(certificate.names))
    models = space.total & ~space.extensions(space.of(certificate.clauses))
    demanded = space.demanded(models, certificate.qp, certificate.qc)
    for stuck in space.listed(demanded & ~space.firing(certificate.clauses)):
        raise Refuted(f"the clauses lack the quality: none fires under the valuation {stuck}")
    if certificate.dontcares:  # A clause may exclude a don't-care. Only the other non-models need one.
        dontcares = space.extensions(space.of(certificate.dontcares))
        models, demanded = models & ~dontcares, space.total & ~models & ~dontcares
    unmet = demanded & ~space.firing(certificate.kept_clauses)
    for valuation in space.listed(space.of(certificate.valuations) & ~unmet):
        raise Refuted(f"the quality demands no clause, or none but a kept one, for the valuation {valuation}")

    # From here on, a set of the listed valuations is an integer with one bit for each.
    having = [
        {value: int("0" + "".join("01"[each == value] for each in reversed(values)), 2) for value in "-01"}
        for values in zip(*certificate.valuations, strict=True)
    ]

    def fired_under(clause: str) -> int:
        false = firing = (1 << len(certificate.valuations)) - 1
        for value, sets in zip(clause, having, strict=False):  # With no valuation, `having` is empty.
            if value != "-":
                false, firing = false & sets[value], firing & sets[value] | false & sets["-"]
        return firing

    columns = [fired_under(column) for column in certificate.columns]
    rows: list[list[int]] = [[] for _ in certificate.valuations]
    for column, valuations in enumerate(columns):
        for row in ones(valuations):
            rows[row].append(column)
    primes = 0
    for prime in space.primes(models):
        fired_by_prime, primes = fired_under(prime), primes + 1
        if fired_by_prime and not any(
            fired_by_prime & columns[column] == fired_by_prime
            for column in rows[fired_by_prime.bit_length() - 1]
        ):
            raise Refuted(f"no candidate clause dominates the prime implicate that excludes {prime}")
    return rows, primes


# The smallest cover


def still_possible(
    prices: Iterable[tuple[Fact, int]], chosen: Set[int], free: Set[int], most: int
) -> set[int] | None:
    """Return the columns of `free` that a cover can have, or None if there is no such cover.

    The cover in question has all of `chosen`, and at most `most` columns of `free`.

    Add up the facts, each times its price. Their right sides give `owed`. On the left, a column pays the
    prices of its facts. So `most` columns that each pay a UNIT leave a surplus over what is owed, to which
    columns that pay more may add. A column that pays less uses some of it up, and cannot use more than all.
    """
    owed, pays = 0, Counter[int]()
    for (columns, least), price in prices:
        owed += price * (least - len(columns & chosen))
        for column in columns & free:
            pays[column] += price
    surplus = most * UNIT - owed + sum(paid - UNIT for paid in pays.values() if paid > UNIT)
    if most < 0 or surplus < 0:
        return None
    return {column for column in free if UNIT - pays[column] <= surplus}


def confirm_lemma(lemma: Fact, nodes: Sequence[ProofNode], facts: Sequence[Fact], name: str) -> None:
    """Refute, case by case, that a cover has fewer than `lemma.least` of the lemma's columns.

    The proof in `nodes` may use any of the earlier `facts`.
    """
    cases = [(set[int](), set(lemma.columns))]
    for number, node in enumerate(nodes):
        if not cases:
            raise Refuted(f"{name} has more nodes than cases")
        if not all(fact < len(facts) and facts[fact].columns <= lemma.columns for fact, _ in node.prices):
            raise Refuted(f"node {number} of {name} prices a fact that is unknown, or has other columns")
        chosen, free = cases.pop()
        prices = [(facts[fact], price) for fact, price in node.prices]
        possible = still_possible(prices, chosen, free, lemma.least - 1 - len(chosen))
        if possible is not None:
            if node.split is None or node.split not in possible:
                raise Refuted(f"node {number} of {name} neither refutes its case nor splits it")
            rest = possible - {node.split}
            cases += [(chosen, rest), (chosen | {node.split}, rest)]  # The case with the column comes next.
    if cases:
        raise Refuted(f"{name} leaves a case open")


def verify(certificate: Certificate) -> tuple[list[list[int]], int]:
    """Confirm the certificate, apart from the size of the smallest cover if there are no lemmas.

    Return the rows and the number of primes.
    """
    bound, needed = certificate.lower_bound, certificate.lower_bound - certificate.kept
    if bound > certificate.size:
        raise Refuted(f"the lower bound is {bound}, but the CNF itself has {certificate.size} clauses")
    rows, primes = confirm_rows(certificate)
    if needed > len(rows):
        raise Refuted(f"{len(rows)} valuations cannot show a lower bound of {bound}")
    if certificate.lemmas is not None:
        facts, shown = [Fact(frozenset(row), 1) for row in rows], 0
        for number, (lemma, nodes) in enumerate(certificate.lemmas):
            confirm_lemma(lemma, nodes, facts, f"lemma {number}")
            facts.append(lemma)
            shown = max(shown, lemma.least)
        if shown < needed:
            raise Refuted(f"the lemmas show a lower bound of {certificate.kept + shown}, not of {bound}")
    return rows, primes


# Reading and reporting


def read(data: Any) -> Certificate:
    """Return the certificate in parsed JSON. All that the code above assumes of it is checked here."""

    def field(holder: Any, name: str, kind: type[Any] = list) -> Any:
        if not isinstance(holder, dict) or name not in holder:
            raise Damaged(f"the field '{name}' is missing")
        return checked(holder[name], name, isinstance(holder[name], kind))

    def checked(value: Any, name: str, is_right: bool) -> Any:
        if not is_right:
            raise Damaged(f"the field '{name}' cannot hold {json.dumps(value)[:40]}")
        return value

    def whole(value: Any, name: str, least: int = 0) -> int:
        return int(checked(value, name, type(value) is int and least <= value < 10**18))

    def level(name: str, least: int) -> int | None:
        value = field(field(data, "quality", dict), name, object)
        return None if value == "inf" else whole(value, name, least)

    def falsifying(clauses: Any, name: str) -> list[str]:
        for clause in clauses:
            is_clause = isinstance(clause, list) and all(type(x) is int and abs(x) in numbers for x in clause)
            checked(clause, name, is_clause)
        proper = [clause for clause in map(set, clauses) if not any(-x in clause for x in clause)]
        return ["".join("0" if v in c else "1" if -v in c else "-" for v in numbers) for c in proper]

    def valuations(name: str) -> list[str]:
        shape = re.compile(f"[-01]{{{len(numbers)}}}")
        return [checked(v, name, isinstance(v, str) and bool(shape.fullmatch(v))) for v in field(data, name)]

    def node(fields: Any) -> ProofNode:
        pairs = [checked(p, "prices", isinstance(p, list) and len(p) == 2) for p in field(fields, "prices")]
        prices = [(whole(fact, "prices"), whole(price, "prices")) for fact, price in pairs]
        return ProofNode(prices, whole(fields["split"], "split") if "split" in fields else None)

    def lemma(fields: Any) -> ProvedFact:
        columns = frozenset(whole(column, "columns") for column in field(fields, "columns"))
        return Fact(columns, whole(field(fields, "least", int), "least")), list(
            map(node, field(fields, "nodes"))
        )

    if whole(field(data, "format_version", int), "format_version") != FORMAT_VERSION:
        raise Damaged(f"it has format version {data['format_version']}, and this file reads {FORMAT_VERSION}")
    if "columns" not in data and "optimal" in data:
        raise Damaged("this is a result; 'optic synth --certificate OUT' writes a certificate")
    for name in sorted(data.keys() - FIELDS)[:1]:
        raise Damaged(f"it has the field {json.dumps(name)[:40]}, which nothing here would check")
    names: dict[int, list[str]] = {}
    for name, number in field(data, "variables", dict).items():
        names.setdefault(whole(number, "variables", 1), []).append(name)
    numbers = sorted(names)
    if len(numbers) > MOST_VARIABLES:
        raise Damaged(f"it has {len(numbers)} variables, and the most is {MOST_VARIABLES}")
    clauses, kept = field(data, "clauses"), whole(field(data, "kept", int), "kept")
    checked(kept, "kept", kept <= len(clauses))
    return Certificate(
        names=[" = ".join(names[number]) for number in numbers],
        qp=level("qp", 1),
        qc=level("qc", 0),
        size=len(clauses),
        clauses=falsifying(clauses, "clauses"),
        kept=kept,
        kept_clauses=falsifying(clauses[:kept], "clauses"),
        dontcares=valuations("dontcares"),
        lower_bound=whole(field(data, "lower_bound", int), "lower_bound"),
        valuations=valuations("valuations"),
        columns=falsifying(field(data, "columns"), "columns"),
        lemmas=None if field(data, "lemmas", object) is None else list(map(lemma, field(data, "lemmas"))),
    )


def without_repeats(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return the fields of a JSON object, and refuse a repeated name.

    Otherwise a reader of the file might see one value of a field, and this program check another.
    """
    for name, times in Counter(name for name, _ in fields).most_common(1):
        if times > 1:
            raise Damaged(f"the field {json.dumps(name)[:40]} is there {times} times")
    return dict(fields)


def write_wcnf(path: str, rows: Sequence[Sequence[int]], columns: int) -> None:
    """Write the covering problem as MaxSAT, atomically. Column i is variable i + 1, and costs 1."""
    with open(scratch := f"{path}.{os.getpid()}.tmp", "x", encoding="ascii") as file:
        file.write(f"p wcnf {columns} {len(rows) + columns} {columns + 1}\n")
        file.writelines(" ".join(map(str, [columns + 1, *(c + 1 for c in row), 0])) + "\n" for row in rows)
        file.writelines(f"1 -{column + 1} 0\n" for column in range(columns))
    os.replace(scratch, path)


class Spec(NamedTuple):
    """A constraint whose variables, models and don't-cares have been found to be the certificate's."""

    name: str
    auxiliaries: Sequence[str]
    """The names of those variables that the spec declares as auxiliary."""
    remarks: Sequence[str]
    """Sentences on how the variables were paired."""


class Verdict(NamedTuple):
    """The exit status, and the reasons for it in sentences."""

    status: int
    sentences: Sequence[str]
    is_about_spec: bool | None = None


def load(path: str) -> Certificate:
    """Read a certificate from a file, which may be compressed."""
    try:
        opener = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}.get(os.path.splitext(path)[1].lower(), "io")
        with importlib.import_module(opener).open(path, "rb") as file:
            return read(json.loads(file.read(), object_pairs_hook=without_repeats))
    except json.JSONDecodeError as error:
        raise Damaged(f"it is not JSON ({error}); give the file from 'optic synth --certificate'") from None
    except Exception as error:  # Each of those libraries has errors of its own.
        raise Damaged(getattr(error, "strerror", "") or error) from None


def report(path: str, as_json: bool = False, compare: Callable[[Certificate], Spec] | None = None) -> int:
    """Check a file, say what is confirmed, and return the exit status. `compare` may raise `OtherProblem`."""
    try:
        certificate = load(path)
        verdict = judge(certificate, path, compare)
    except Damaged as error:
        print(f"cannot read {path} as a certificate: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print(f"there is not enough memory to check {path}", file=sys.stderr)
        return 2
    if as_json:
        print(json.dumps(json_fields(certificate, verdict), indent=2))
    else:
        for sentence in verdict.sentences:  # A name in the certificate must not pass for a line of ours.
            print("".join(c if c.isprintable() else repr(c)[1:-1] for c in sentence))
    return verdict.status


def judge(certificate: Certificate, path: str, compare: Callable[[Certificate], Spec] | None) -> Verdict:
    """Check the proof, and then compare its problem with a spec if there is one."""
    try:
        rows, primes = verify(certificate)
        spec = compare(certificate) if compare else None
    except Refuted as error:
        return Verdict(1, [f"FALSE: {error}."])
    except OtherProblem as error:
        return Verdict(1, [f"NOT ABOUT THIS SPEC: {error}."], is_about_spec=False)
    size, bound, kept = certificate.size, certificate.lower_bound, certificate.kept
    variables, status = len(certificate.names), 0
    sentences = [
        f"Confirmed: this CNF of {counted(size, 'clause')} has quality {quality_text(certificate)}. "
        f"Unit propagation was tested under all {3**variables} partial valuations."
    ]
    if rows:
        sentences.append(
            f"Confirmed: under each of {len(rows)} partial valuations that the certificate lists, every CNF "
            "of this quality needs a clause that propagates or is falsified. Those clauses can all be "
            f"taken from the constraint's {primes} prime implicates. The lower bound counts how many of "
            "those it takes to serve all these valuations."
        )
    if bound <= kept < size:
        sentences.append("The certificate claims no lower bound.")
    elif certificate.lemmas is not None or bound <= kept:
        sentences.append(f"Confirmed: {claim(certificate, spec)} {conclusion(certificate, spec)}")
    else:
        status = 3
        sentences.append(f"Not confirmed: {claim(certificate, spec)}")
        try:
            write_wcnf(f"{path}.wcnf", rows, len(certificate.columns))
            sentences.append(
                f"To confirm it, run a MaxSAT solver on {path}.wcnf. The optimum must be at least "
                f"{bound - kept}."
            )
        except OSError as error:
            print(f"cannot write the hitting-set problem to {path}.wcnf: {error.strerror}", file=sys.stderr)
    if spec is None:
        unchecked = "that these variables, models, don't-cares and kept clauses are those of your problem"
        advice = "'optic check --spec' compares its clauses" if kept else "'optic verify --spec' checks that"
        return Verdict(status, [*sentences, f"Not checked: {unchecked}. {advice}."])
    same = f"Confirmed: the certificate has the variables, models and don't-cares of {spec.name}."
    if not bound:
        same = f"Confirmed: the certificate has the variables of {spec.name}, and its clauses encode it."
    return Verdict(status, [same, *spec.remarks, *sentences], is_about_spec=True)


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as in `1 clause` or `2 clauses`."""
    return f"{count} {noun}" + "s" * (count != 1)


def quality_text(certificate: Certificate) -> str:
    """The quality as optic writes it, such as `2,inf`."""
    return ",".join("inf" if level is None else str(level) for level in (certificate.qp, certificate.qc))


def claim(certificate: Certificate, spec: Spec | None) -> str:
    """Return the lower bound as a sentence, with every condition under which it holds."""
    variables = f"just the {counted(len(certificate.names), 'variable')} {', '.join(certificate.names)}"
    models = "the same models" + " outside the don't-cares" * bool(certificate.dontcares)
    conditions = [f"it contains the {counted(certificate.kept, 'kept clause')}"] * bool(certificate.kept)
    conditions += ["each auxiliary equals its definition"] * bool(spec and spec.auxiliaries)
    return (
        f"no CNF over {variables.rstrip()} with {models} and quality {quality_text(certificate)} "
        f"has fewer than {counted(certificate.lower_bound, 'clause')}"
        + f", provided that {' and '.join(conditions)}" * bool(conditions)
        + "."
    )


def conclusion(certificate: Certificate, spec: Spec | None) -> str:
    """What a confirmed lower bound means for the certificate's own CNF."""
    if certificate.lower_bound < certificate.size:
        return f"This one has {certificate.size}, so a smaller one may exist."
    if certificate.kept:
        return "So this one is smallest among those with the kept clauses."
    if spec and spec.auxiliaries:
        return f"So this one is smallest for the auxiliaries {', '.join(spec.auxiliaries)}."
    return "So this one is smallest. A CNF with further (auxiliary) variables may have fewer clauses."


def json_fields(certificate: Certificate, verdict: Verdict) -> dict[str, Any]:
    """Return the verdict for scripts. The size, bound and quality repeat the claim, even if it is false."""
    levels = {"qp": certificate.qp, "qc": certificate.qc}
    return {
        "format_version": 1,
        "confirmed": verdict.status == 0,
        "optimal": verdict.status == 0 and certificate.lower_bound == certificate.size,
        "matches_spec": verdict.is_about_spec,
        "size": certificate.size,
        "lower_bound": certificate.lower_bound,
        "quality": {name: "inf" if level is None else level for name, level in levels.items()},
        "kept": certificate.kept,
        "has_dontcares": bool(certificate.dontcares),
        "notes": verdict.sentences,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("certificate")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    arguments = parser.parse_args()
    sys.exit(report(arguments.certificate, arguments.json))
