"""The parts of SMT-LIB that are outside QF_BV, so that an error can name the theory that a script needs."""

import re

from optic.base.errors import quoted
from optic.formats.smtlib.syntax import Expression, ScriptFault

ALIASES = {
    "implies": "=>",
    "iff": "=",
    "if": "ite",
    **{f"{name}_i": name for name in ("bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod")},
}
"""Z3's names for some of the standard's operators."""
_THEORIES = {
    # The name of each theory, and a pattern that matches its sorts, functions and commands.
    "quantifiers": "forall|exists",
    "arrays (Array)": "Array|select|store|const",
    "uninterpreted functions and sorts": "declare-sort(-parameter)?|bv[us](div|rem|mod)0",
    "integers (Int)": "Int|[0-9]+|[-+*]|[<>]=?|div|mod|abs|[su]bv_to_int|int_to_bv|bv2(nat|int)|(nat|int)2bv",
    "reals (Real)": r"Real|[0-9]+\.[0-9]+|/|to_(real|int)",
    "floating point": r"Float(ingPoint|[0-9]+)|RoundingMode|fp(\..*)?|to_fp.*",
    "strings and sequences": r"String|RegLan|Seq|(str|re|seq)\..*|\".*",
    "datatypes": "declare-datatypes?|match",
    "recursive and higher-order functions": "define-funs?-rec|lambda|->",
}


def refuse(word: Expression, otherwise: str) -> ScriptFault:
    """Return the error for an unknown `word`. It names the word's theory, or else says `otherwise`."""
    for theory, words in _THEORIES.items():
        if re.fullmatch(words, word.text, re.DOTALL):
            hint = ", whose numbers look like (_ bv5 8)" if word.text.isdigit() else ""
            return ScriptFault(
                word.at, f"{quoted(word.text)} belongs to {theory}; optic reads only QF_BV{hint}"
            )
    return ScriptFault(word.at, otherwise)
