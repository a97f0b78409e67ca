"""All smallest encodings, and the fewest literals."""

from collections.abc import Iterator, Sequence

from benchmarks.measuring import Bench

_TUNED = [("full_adder", "2,inf"), ("mult_2_4", "2,inf"), ("alldiff_3", "min"), ("count_3_to_2", "pc")]
_TUNED += [("present", "2,inf"), ("add_3", "min"), ("aes_doubling", "min")]
_HARDER = [("present_ddt", "min"), ("add_4", "urc"), ("des_s1", "pc"), ("present", "min")]
_LIMIT, _SECONDS = 2000, 60


def smallest(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name, quality in (*_TUNED, *_HARDER):
            common = ("synth", bench.spec(name), "--quality", quality, "--json", "--time-limit", _SECONDS)
            listing = bench.optic(*common, "--all", "--limit", _LIMIT)
            fewest, found = bench.optic(*common, "--minimize", "literals"), listing.json
            listed = f"{'' if found['complete'] else 'at least '}{len(found['encodings']):,}"
            shared = ("-" if found[key] is None else len(found[key]) for key in ("always", "sometimes"))
            literals = fewest.json["literals"] if fewest.json["optimal"] else f"{fewest.json['literals']} *"
            size = found["encodings"][0]["size"]
            yield name, quality, size, listed, *shared, listing.seconds, literals, fewest.seconds

    method = (
        f"`optic synth --all --limit {_LIMIT}` lists the smallest encodings of each spec, and finds the "
        "clauses that are in all of them and those that are in at least one. `optic synth --minimize "
        "literals` finds the encoding with the fewest literals, which need not have the fewest clauses. "
        f"Each is run once, with a time limit of {_SECONDS} s. A dash stands for a number that was not known "
        "by then, and a star marks one that is not proved. The OKlibrary has published the same number of "
        "encodings for `aes_doubling`."
    )
    header = [
        "spec",
        "quality",
        "clauses",
        "smallest encodings",
        "clauses in all of them",
        "clauses in at least one",
        "seconds to list",
        "fewest literals",
        "seconds to minimize literals",
    ]
    bench.table("smallest", method, header, rows())
