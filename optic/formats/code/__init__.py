"""Code generation: writes an encoding as one function in C, Rust or Python that needs no library.

`routines.py` describes the function, as a `Routine`, without regard to the language. Start there.
`outline.py` lays out its comment and its statements, `languages.py` gives each language's syntax, and
`identifiers.py` makes the user's names legal.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence

from optic.formats.code.languages import LANGUAGES
from optic.formats.code.outline import About
from optic.formats.code.routines import Routine, parameters_of, section_of
from optic.formats.records import EncodingRecord

__all__ = ["About", "of_clauses", "of_encoding", "written"]


def of_encoding(encoding: EncodingRecord, language: str, name: str, spec: str) -> str:
    """Return the source code of a function that adds the clauses of `encoding`, which has one fixed width."""
    meanings = [
        f"{auxiliary} = {encoding.definitions[auxiliary]}" if auxiliary in encoding.definitions else auxiliary
        for auxiliary in encoding.auxiliary
    ]
    about = About(name, [f"optic: {encoding}.", *encoding.notes], spec, auxiliaries=meanings)
    return of_clauses(encoding.clauses, encoding.variables, encoding.auxiliary.values(), language, about)


def of_clauses(
    clauses: Iterable[Sequence[int]],
    variables: Mapping[str, int],
    auxiliaries: Collection[int],
    language: str,
    about: About,
) -> str:
    """Return the source of a function that takes `variables`, makes `auxiliaries`, and adds `clauses`."""
    whole = section_of(clauses, variables, auxiliaries)
    return written(Routine(parameters_of(variables), {0: whole}), language, about)


def written(routine: Routine, language: str, about: About) -> str:
    """Return the text of a whole source file that holds `routine` in `language`."""
    return "".join(f"{line}\n" for line in LANGUAGES[language](routine, about).lines())
