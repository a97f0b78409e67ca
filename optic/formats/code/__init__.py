"""A `Routine` as one function in C, Rust or Python, which needs no library."""

from optic.formats.code.languages import LANGUAGES
from optic.formats.code.outline import About
from optic.formats.code.routines import Routine, parameters_of, section_of
from optic.formats.records import EncodingRecord

__all__ = ["About", "of_encoding", "written"]


def of_encoding(encoding: EncodingRecord, language: str, name: str, spec: str) -> str:
    """The function for one width."""
    whole = section_of(encoding.clauses, encoding.variables, encoding.auxiliary.values())
    meanings = [
        f"{own} = {encoding.definitions[own]}" if own in encoding.definitions else own
        for own in encoding.auxiliary
    ]
    about = About(name, [f"optic: {encoding}.", *encoding.notes], spec, auxiliaries=meanings)
    return written(Routine(parameters_of(encoding.variables), {0: whole}), language, about)


def written(routine: Routine, language: str, about: About) -> str:
    """A whole file."""
    return "".join(f"{line}\n" for line in LANGUAGES[language](routine, about).lines())
