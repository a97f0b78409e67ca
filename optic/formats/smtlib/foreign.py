"""What SMT-LIB has beyond one query in QF_BV, so that each can be refused by its name."""

import re

from optic.formats.smtlib.syntax import Expression, ScriptFault
from optic.model.errors import quoted

LOGICS = ("QF_BV", "ALL")
INCREMENTAL = ("push", "pop", "reset", "reset-assertions", "check-sat-assuming")
ALIASES = {
    "implies": "=>",
    **{f"{name}_i": name for name in ("bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod")},
}
"""Z3 writes these for the standard's operators."""
_DIALECT = {
    "bvumul_noovfl": "(not (bvumulo x y))",
    "bvsmul_noovfl": "(not (bvsmulo x y)), which also rules out underflow",
    "bvsmul_noudfl": "(not (bvsmulo x y)), which also rules out overflow",
    "bvredor": "(bvnot (bvcomp x ZERO))",
    "bvredand": "(bvcomp x (bvnot ZERO))",
    "ext_rotate_left": "((_ rotate_left N) x), for a constant N",
    "ext_rotate_right": "((_ rotate_right N) x), for a constant N",
}
"""Z3's own operators. The nearest name in the standard would mean something else."""
_THEORIES = {
    # What it is called, how the name of a logic shows it, and its sorts, functions and commands.
    "quantifiers": ("^(?!QF_)", "forall|exists"),
    "arrays (Array)": ("^(QF_)?A", "Array|select|store|const"),
    "uninterpreted functions and sorts": ("UF", "declare-sort(-parameter)?"),
    "integers (Int)": (
        "IR?A|IDL",
        "Int|[0-9]+|[-+*]|[<>]=?|div|mod|abs|[su]bv_to_int|int_to_bv|bv2(nat|int)|(nat|int)2bv",
    ),
    "reals (Real)": ("RA|RDL", r"Real|[0-9]+\.[0-9]+|/|to_(real|int)"),
    "floating point": ("FP", r"Float(ingPoint|[0-9]+)|RoundingMode|fp(\..*)?|to_fp.*"),
    "strings and sequences": ("_S", r"String|RegLan|Seq|(str|re|seq)\..*|\".*"),
    "datatypes": ("DT", "declare-datatypes?|match"),
    "recursive and higher-order functions": ("HO", "define-funs?-rec|lambda|->"),
}


def refuse_logic(name: Expression) -> ScriptFault:
    """The error for a logic other than `LOGICS`."""
    theories = [theory for theory, (mark, _) in _THEORIES.items() if re.search(mark, name.text)]
    has = f", which has {' and '.join(theories)}" if theories and name.text.isupper() else ""
    return ScriptFault(name.at, f"the logic is {quoted(name.text)}{has}; optic reads only QF_BV")


def refuse(word: Expression, otherwise: str) -> ScriptFault:
    """The error for a word that optic does not know."""
    if word.text in _DIALECT:
        return ScriptFault(
            word.at, f"{quoted(word.text)} is Z3's own; the standard has {_DIALECT[word.text]}"
        )
    for theory, (_, words) in _THEORIES.items():
        if re.fullmatch(words, word.text, re.DOTALL):
            hint = ", whose numbers look like (_ bv5 8)" if word.text.isdigit() else ""
            return ScriptFault(
                word.at, f"{quoted(word.text)} belongs to {theory}; optic reads only QF_BV{hint}"
            )
    return ScriptFault(word.at, otherwise)


def refuse_incremental(command: Expression, what: str) -> ScriptFault:
    """The error for a script of several queries."""
    return ScriptFault(command.at, f"{what} makes this an incremental script; give optic one query to a file")
