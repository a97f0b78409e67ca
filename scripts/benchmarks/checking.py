"""How long `optic check` takes to refute, to prove and to compare at real widths."""

from collections.abc import Iterator, Sequence

from pysat.card import CardEnc, EncType

from benchmarks.measuring import Bench

_REFUTED = (
    "add_differences_16",
    "add_three_16",
    "at_most_1_of_50",
    "at_most_5_of_30",
    "max_16",
    "remainder_7",
    "knapsack_24",
)
_MULTIPLIER = "var a[{0}], b[{0}], p[{1}] \n encode = p == a * b"


def checking(bench: Bench) -> None:
    def compiled(spec: str) -> str:
        return bench.optic("compile", "-", "--slices", "never", text=spec).output

    def row(name: str, cnf: str, status: int, *options: object) -> Sequence[object]:
        path = bench.scratch("graded.cnf", cnf)
        decided = bench.optic("check", path, "-q", "pc", *options, status=status)
        whole = bench.optic("check", path, *options)
        verdict = whole.output.partition("\n")[0].partition(": ")[2]
        clauses = cnf.partition("p cnf")[2].partition("\n")[0].split()[-1]
        return name, clauses, verdict, decided.seconds, whole.seconds, max(decided.megabytes, whole.megabytes)

    def rows() -> Iterator[Sequence[object]]:
        for name in (*_REFUTED, "add_64", "less_64"):
            yield row(name, compiled(bench.spec(f"wide/{name}").read_text()), int(name in _REFUTED))
        for method in ("seqcounter", "totalizer"):
            cnf = CardEnc.atmost(range(1, 31), 5, encoding=getattr(EncType, method))
            shown = " ".join(map(str, range(1, 31)))
            yield row(f"PySAT {method}, 5 of 30", f"c p show {shown} 0\n{cnf.to_dimacs()}", 0)
        adder = bench.optic(
            "synth", "-", "--aux", "auto", text="var a[1024], b[1024], s[1025] \n encode = s == a + b"
        )
        yield row("1,024-bit adder from `--aux auto`", adder.output, 0)
        for bits in (32, 256):
            yield row(f"{bits}-bit multiplier", compiled(_MULTIPLIER.format(bits, 2 * bits)), 1)
        spec = bench.scratch("product.bool", _MULTIPLIER.format(16, 32))
        yield row("16-bit multiplier, with `--spec`", compiled(spec.read_text()), 1, "--spec", spec)

    method = (
        "Each CNF is graded twice, with one run each. `optic check -q pc` only decides whether it is "
        "propagation complete, and `optic check` gives the whole report. The memory is that of the larger "
        "run. Unless its row says otherwise, a CNF was made by `optic compile --slices never`. A name such "
        "as `add_64` is that of a spec in `specs/wide/`. *At best* gives the best quality that the "
        "counterexamples found leave possible, so the true quality may be far worse."
    )
    header = [
        "CNF",
        "clauses",
        "quality over the visible variables",
        "seconds to decide `pc`",
        "seconds for the whole report",
        "MB",
    ]
    bench.table("checking", method, header, rows())
