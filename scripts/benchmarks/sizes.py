"""How small the encodings are: the paper's families, the records, and auxiliary variables."""

import json
import sys
from collections.abc import Iterator, Sequence

import optic
from benchmarks.measuring import Bench, measured
from optic import verifier

_FAMILIES = (
    "full_adder add_4 add_3_carry add_4_carry mult_3_5 mult_4_4 square_4 sqrt_8 ule_6 ult_6 alldiff_3 "
    "alldiff_3_cook alldiff_3_ladder alldiff_4 matching_4 count_7_to_3 add_three_3"
)
_QUALITIES = ("1,inf", "2,inf", "3,inf", "3,3", "inf,inf", "inf,1")
_RECORDS = [
    # The spec, the quality, the seconds allowed, and the best published size with its source.
    ("aes", "inf,1", 120, "294 (OKlibrary)"),
    ("aes_ddt", "inf,1", 60, "7,970 (Open-CP)"),
    ("aes_ddt_weighted", "inf,1", 120, "8,305 (Open-CP)"),
    ("des_s1", "inf,1", 20, "67 (OKlibrary)"),
    ("des_s1", "inf,inf", 20, "124 (OKlibrary)"),
    ("add_4_carry", "3,3", 60, "198 (Ehlers)"),
    ("add_4_carry", "inf,1", 60, "56 (Ehlers)"),
    ("mult_3_5", "3,3", 60, "123 (Ehlers)"),
    ("alldiff_5", "1,inf", 60, ""),
]
_TABLE_1 = {"add_3": 29, "add_4": 43, "count_3_to_2": 57, "count_7_to_3": 136, "ult_6": 38, "add_three_3": 69}
_HEADER = ("clauses", "lower bound", "proved smallest", "seconds", "MB")


def _synthesized(bench: Bench, name: str, *options: object, keep_as: str = "") -> list[object]:
    run = bench.optic("synth", bench.spec(name), "--json", *options)
    encoding = optic.Encoding.from_json(run.output)
    if keep_as:
        bench.write(f"encodings/{keep_as}.cnf", encoding.to_dimacs().encode())
    cells: list[object] = [
        encoding.size,
        encoding.lower_bound,
        "yes" if encoding.optimal else "no",
        run.seconds,
        run.megabytes,
    ]
    return [*cells, len(encoding.auxiliary)] if "--aux" in options else cells


def _certified(bench: Bench, name: str, quality: str) -> list[object]:
    path = bench.scratch("certificate.json", "")
    made = bench.optic("synth", bench.spec(name), "-q", quality, "--certificate", path, "--json")
    checked = measured([sys.executable, verifier.__file__, path])
    if checked.status not in (0, 3):
        raise SystemExit(f"the certificate of {name} at {quality} fails: {checked.output}{checked.errors}")
    bound = json.loads(path.read_text())["lower_bound"]
    shown = "in full" if bound == made.json["size"] else f"at least {bound}"
    return ["all but one step" if checked.status else shown, made.seconds + checked.seconds]


def families(bench: Bench) -> None:
    limit = bench.options.time_limit

    def rows() -> Iterator[Sequence[object]]:
        for name in _FAMILIES.split():
            for quality in _QUALITIES:
                cells = _synthesized(bench, name, "-q", quality, "--time-limit", limit)
                yield [name, quality, *cells, *_certified(bench, name, quality)]
            yield [name, "greedy", *_synthesized(bench, name, "--greedy"), "", ""]

    method = (
        f"Each row is one run of `optic synth specs/SPEC.bool -q QUALITY --time-limit {limit:g}`. A row "
        "marked *greedy* is for `--greedy`, the paper's baseline. The paper published 18 hours for "
        "`alldiff_4` at `1,inf`, on the machine of its authors.\n\n"
        "The last two columns are from a second run, with `--certificate` and 60 s, and from the "
        "verification of its certificate. *In full* means that the certificate confirms the size as "
        "smallest. *All but one step* means that its lower bound still needs a MaxSAT solver to confirm the "
        "optimum of the hitting-set problem. That bound is below the size where the size was not proved. "
        "*At least* gives the lower bound that it confirms, where that is below the size."
    )
    header = ["spec", "quality", *_HEADER, "confirmed", "seconds to certify and verify"]
    bench.table("families", method, header, rows())


def records(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name, quality, limit, published in _RECORDS:
            stem = f"{name}.{quality.replace(',', '_')}"
            options = ["-q", quality, "--time-limit", limit]
            size, bound, proved, _, megabytes = _synthesized(bench, name, *options, keep_as=stem)
            checked = bench.optic(
                "check",
                bench.options.out / "encodings" / f"{stem}.cnf",
                "--spec",
                bench.spec(name),
                "-q",
                quality,
            )
            yield [name, quality, limit, published, size, bound, proved, megabytes, checked.seconds]

    method = (
        "Each row is one run of `optic synth specs/SPEC.bool -q QUALITY`, with the time limit that it "
        "shows. *Ehlers* stands for Ehlers and Palau Romero (2018). The encodings are in the folder "
        "`results/encodings/`. The last column is the time that `optic check` takes to confirm the models "
        "and the quality of each."
    )
    header = [
        "spec",
        "quality",
        "time limit in seconds",
        "published clauses",
        "clauses",
        "lower bound",
        "proved smallest",
        "MB",
        "seconds to check",
    ]
    bench.table("records", method, header, rows())


def auxiliaries(bench: Bench) -> None:
    rows = (
        [
            name,
            published,
            *_synthesized(bench, name, "--aux", "auto", "--time-limit", 30, keep_as=f"{name}.1_inf.aux"),
        ]
        for name, published in _TABLE_1.items()
    )
    method = (
        "Each row is one run of `optic synth specs/SPEC.bool --aux auto --time-limit 30`, at the quality "
        "`pc`. The published sizes are from Table 1 of Brain et al. (2016). The lower bound and the proof "
        "hold for the auxiliary variables that optic found, so other auxiliary variables may allow fewer "
        "clauses. The encodings are in the folder `results/encodings/`."
    )
    header = ["spec", "published clauses", *_HEADER, "auxiliary variables"]
    bench.table("auxiliaries", method, header, rows)
