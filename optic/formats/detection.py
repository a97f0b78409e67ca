"""Detects the format of a file from its extension, or else from its content."""

import re
from typing import NamedTuple

from optic.base import files
from optic.base.errors import Place
from optic.formats.clausal import named_clauses, wcnf

NAMES = {
    "spec": "a spec",
    "dimacs": "DIMACS",
    "pla": "a PLA",
    "csv": "a table",
    "json": "JSON",
    "formula": "clauses with names",
    "smt2": "SMT-LIB",
    "aiger": "AIGER",
    "opb": "OPB",
    "wbo": "WBO",
    "wcnf": "WCNF",
    "knf": "KNF",
}
"""What each format is called in messages."""
FORMATS = tuple(NAMES)
YOSYS = (
    "yosys -p 'read_verilog -formal IN.v; prep -auto-top -flatten; chformal -cover -remove; memory_map; "
    "async2sync; techmap; setundef -undriven -anyseq; dffunmap; aigmap; opt_clean; "
    "write_aiger -zinit -symbols OUT.aig'"
)
"""The command that turns Verilog into AIGER.

It avoids Yosys's `synth`, which gives undefined values whatever suits it, and so could hide a failure.
"""
_BY_EXTENSION = {
    ".bool": "spec",
    ".cnf": "dimacs",
    ".dimacs": "dimacs",
    ".pla": "pla",
    ".csv": "csv",
    ".tsv": "csv",
    ".json": "json",
    ".smt2": "smt2",
    ".aig": "aiger",
    ".aag": "aiger",
    ".wcnf": "wcnf",
    ".opb": "opb",
    ".wbo": "wbo",
    ".knf": "knf",
    ".cnf+": "dimacs",
    ".cnfp": "dimacs",
}
_TRUSTED = NAMES.keys() - {"opb", "wbo", "wcnf", "knf"}
"""The formats whose extension is believed. For the others, unmistakable content overrides the extension."""
_LIKE_DIMACS = [
    ("dimacs", r"^[ \t]*p[ \t]+cnf\b"),
    ("wcnf", r"^[ \t]*(?:p[ \t]+wcnf\b|h(?:[ \t]+-?[0-9]+)*[ \t]+0(?:[ \t]+c\b.*|[ \t]*)$)"),
    ("knf", r"^[ \t]*p[ \t]+knf\b"),
]
_UNMISTAKABLE = [
    ("smt2", r"\A(?:\s|;.*+)*+\(\s*(?:(?:set|declare|define|check)-\w|assert(?:\s*\(|\s+\w)|echo\s*\")"),
    ("aiger", r"\Aa[ai]g(?:[ \t]+[0-9]+){5,9}[ \t\r]*$"),
    ("json", r"\A\s*\{"),
    ("spec", r"^[ \t]*(?:encode[ \t]*=|var[ \t]+\w)"),
    ("pla", r"^[ \t]*\.(?:i|o|mv)[ \t]+\d"),
    *_LIKE_DIMACS,
    ("wbo", r"^[ \t]*soft[ \t]*:[ \t0-9+]*;"),
    (
        "opb",
        r"^[ \t]*\*[ \t]*#variable=|^[ \t]*m(?:in|ax)[ \t]*:[ \t]*(?:;|[-+]?[ \t]*[0-9]+[ \t*]+~?[A-Za-z_])"
        r"|^[ \t]*+[-+@\[0-9][^/\n]*[ \t*]~?x[0-9]+\s*+[<>]?=\s*+[-+]?[ \t]*+[0-9]+(?:\s*+;|[ \t]*+$)",
    ),
    ("csv", r"^~~~*[ \t]*$|^[ \t]*\|?[ \t]*:?--+:?[ \t]*\|[-:| \t]*$"),
]
_LIKELY = [
    ("dimacs", r"^[ \t]*x?[ \t]*+(?:-?[1-9]\d*[ \t]+)*+(?<!\t)0(?:[ \t]+c\b.*|[ \t]*)$"),
    ("csv", r"^[^=/\n,;\t]+[,;\t][^=/\n]+$|^[^=/\n|]*\|[^=/\n]+$"),
]
_SNIFFED_CHARACTERS = 100_000
"""How many characters at the start of a file are searched for the signs of a netlist."""


class _Netlist(NamedTuple):
    """A circuit format that optic recognizes only to refuse it, with advice on converting it to AIGER."""

    name: str
    pattern: str
    way_to_aiger: str


_NETLISTS = [
    _Netlist("Verilog", r"^[ \t]*(?:module[ \t]+\S+\s*#?\(|endmodule\b)", YOSYS),
    _Netlist("BLIF", r"^\.(?:inputs|names) ", "ABC's 'read_blif IN; strash; write_aiger -s OUT.aig'"),
    _Netlist(
        "BENCH",
        r"^INPUT\(\S+\)\s+(?:#.*\s+)*OUTPUT\(",
        "ABC's 'read_bench IN; strash; write_aiger -s OUT.aig'",
    ),
    _Netlist("BTOR2", r"^[0-9]+ sort (?:bitvec|array) ", f"its Verilog and {YOSYS}"),
]


def _first_match(patterns: list[tuple[str, str]], text: str) -> str | None:
    return next((name for name, pattern in patterns if _begins_a_line(pattern, text)), None)


def _begins_a_line(pattern: str, text: str) -> bool:
    """Whether `pattern` matches at the start of a line. A search for newlines skips the other positions."""
    return bool(re.match(pattern, text, re.MULTILINE) or re.search(f"\n(?:{pattern})", text, re.MULTILINE))


def is_unmistakable(format: str, text: str) -> bool:
    """Whether the content of `text` leaves no doubt that it has this format."""
    return _first_match(_UNMISTAKABLE, text) == format


def format_of(text: str, source: str) -> str:
    """Return the format, one of `FORMATS`, of the file with this text and the name `source`."""
    for netlist in _NETLISTS:
        if re.search(netlist.pattern, text[:_SNIFFED_CHARACTERS], re.MULTILINE) and not _first_match(
            _UNMISTAKABLE, text
        ):
            advice = f"make AIGER of it with {netlist.way_to_aiger}"
            raise Place(source).error(f"this is {netlist.name}, which optic does not read; {advice}")
    by_extension = _BY_EXTENSION.get(files.split_name(source)[1])
    known = by_extension if by_extension in _TRUSTED else _first_match(_UNMISTAKABLE, text) or by_extension
    if known in (None, "dimacs") and named_clauses.looks_like(text):
        return "formula"
    if known == "dimacs":
        return _first_match(_LIKE_DIMACS, text) or known
    if known:
        return known
    from optic.formats.tables import cells

    likely = "csv" if cells.looks_spaced(text) else _first_match(_LIKELY, text)
    return "wcnf" if likely == "dimacs" and wcnf.is_only_soft(text) else likely or "spec"
