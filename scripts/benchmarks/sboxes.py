"""Tables of S-boxes, beside the sizes that other tools publish."""

from collections.abc import Iterator, Sequence

from benchmarks.measuring import Bench

_BOXES = {
    "PRESENT": "c56b90ad3ef84712",
    "GIFT": "1a4c6f392db7508e",
    "KNOT": "40a7be1d9f6852c3",
    "SKINNY-4": "c6901a2b385d4e7f",
    "Ascon": "040b1f141a1509021b0508121d03061c1e13070e000d1118100c0119160a0f17",
}
_PUBLISHED = [
    ("PRESENT", "--table ddt --weights unary", 54, "Open-CP"),
    ("PRESENT", "--table ddt --weights onehot", 54, "SboxAnalyzer"),
    ("PRESENT", "--table lat --weights unary", 49, "Open-CP"),
    ("PRESENT", "--table mpt", 41, "SboxAnalyzer"),
    ("GIFT", "--table ddt --weights onehot", 49, "SboxAnalyzer"),
    ("GIFT", "--table ddt --weights unary", 52, "Open-CP"),
    ("KNOT", "--table dlct", 34, "SboxAnalyzer"),
    ("SKINNY-4", "--table ddt --weights onehot", 37, "SboxAnalyzer"),
    ("SKINNY-4", "--table lat --weights onehot", 29, "SboxAnalyzer"),
    ("Ascon", "--table ddt --weights onehot", 77, "SboxAnalyzer"),
    ("Ascon", "--table lat --weights onehot", 96, "SboxAnalyzer"),
    ("Ascon", "--table mpt", 97, "SboxAnalyzer"),
]
_SECONDS = 10


def sboxes(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name, options, published, source in _PUBLISHED:
            spec = bench.optic("sbox", _BOXES[name], *options.split())
            run = bench.optic("synth", "-", "-q", "min", "--time-limit", _SECONDS, "--json", text=spec.output)
            size, bound = run.json["size"], run.json["lower_bound"]
            proved = "yes" if run.json["optimal"] else "no"
            yield (
                name,
                f"`{options}`",
                f"{published} ({source})",
                size,
                bound,
                proved,
                spec.seconds + run.seconds,
            )

    method = (
        f"Each row is one run of `optic sbox VALUES OPTIONS | optic synth - -q min --time-limit {_SECONDS}`. "
        "[Model an S-box](../docs/how-to/sboxes.md) explains the options. The published sizes are from the "
        "README of hadipourh/sboxanalyzer, and from the model files of Open-CP/OCP."
    )
    header = ["S-box", "options", "published clauses", "clauses", "lower bound", "proved smallest", "seconds"]
    bench.table("sboxes", method, header, rows())
