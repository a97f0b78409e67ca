"""The caller's side of `synthesize(certificate=...)`. `verifier.py` defines what it writes."""

from collections.abc import Iterable
from dataclasses import replace

from optic import verifier
from optic.base import files
from optic.base.budget import Budget, OutOfTime
from optic.base.clauses import Valuation, variables_of
from optic.base.errors import InputError, warning
from optic.base.files import PathLike
from optic.base.options import option
from optic.base.workers import supervisor
from optic.formats import json_results
from optic.formats.encoding import Encoding
from optic.synthesis.certificates import jobs
from optic.synthesis.certificates.requests import BoundEvidence
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.requests import Request

_SEARCH_SHARE = 0.75
"""The search's share of the time limit. The certificate gets whatever the search leaves."""
_AFTER_INTERRUPT = 5
"""Seconds that a certificate may take after Ctrl-C has ended the search."""


def refuse_uncertifiable(request: Request) -> None:
    """Raise an error if `request` can have no certificate. This runs before the search, to waste no time."""
    advice = (
        f"use {option('wcnf')} in place of {option('certificate')}, so that a MaxSAT solver can confirm "
        "the lower bound"
    )
    kept_auxiliaries = variables_of(request.kept.clauses) - request.names.keys() if request.kept else ()
    if request.auxiliaries or kept_auxiliaries:
        source = f"that {option('aux')} adds" if request.auxiliaries else "of the kept clauses"
        raise InputError(f"a certificate cannot cover the auxiliary variables {source}; {advice}")
    if len(request.names) > verifier.MOST_VARIABLES:
        raise InputError(
            f"a certificate is for up to {verifier.MOST_VARIABLES} variables, and the constraint has "
            f"{len(request.names)}; {advice}"
        )


def search_budget(budget: Budget) -> Budget:
    """Return `budget`, cut to the share of its time that the search may take."""
    return budget.within(_SEARCH_SHARE * budget.remaining)


def certified(
    encoding: Encoding, incumbent: Incumbent, request: Request, path: PathLike, budget: Budget
) -> Encoding:
    """Write to `path` as much of a certificate as there is time for.

    Return `encoding`, with a note on whatever the certificate lacks.
    """
    outcome = supervisor.Outcome(unbounded := BoundEvidence(encoding.quality, lemmas=[]))
    if incumbent.bound:
        budget = budget.within(_AFTER_INTERRUPT) if encoding.interrupted else budget
        outcome = supervisor.run(jobs.certify, (request, incumbent), budget)
    if outcome.bug:
        outcome.bug.result = encoding
        raise outcome.bug
    evidence, shown, interrupted = outcome.latest, encoding, encoding.interrupted or outcome.interrupted
    advice, notes = "; more time may help" if isinstance(outcome.failure, OutOfTime) else "", []
    if evidence is None:
        evidence, shown = unbounded, replace(encoding, lower_bound=encoding.kept)
        notes = [warning(f"the certificate shows the quality but no lower bound{advice}")]
    elif evidence.lemmas is None:
        notes = [f"The certificate leaves the last step of its bound to a MaxSAT solver{advice}."]
    try:  # A failure to write the certificate must not lose the encoding.
        files.write(path, _text(shown, evidence))
    except InputError as error:
        error.result = encoding
        raise
    except KeyboardInterrupt:
        notes, interrupted = [warning("interrupted before the certificate was written")], True
    return replace(encoding, notes=(*encoding.notes, *notes), interrupted=interrupted)


def _text(encoding: Encoding, evidence: BoundEvidence) -> str:
    variables = encoding.variables | encoding.auxiliary
    numbers = sorted(set(variables.values()))

    def as_strings(valuations: Iterable[Valuation]) -> list[str]:
        return [
            "".join("1" if v in valuation else "0" if -v in valuation else "-" for v in numbers)
            for valuation in valuations
        ]

    def lemma(proved: verifier.ProvedFact) -> dict[str, object]:
        (columns, least), nodes = proved
        written = [{"prices": node.prices} if node.split is None else node._asdict() for node in nodes]
        return {"columns": sorted(columns), "least": least, "nodes": written}

    fields = {
        "variables": variables,
        "quality": json_results.quality_fields(evidence.quality),
        "lower_bound": encoding.lower_bound,
        "kept": encoding.kept,
        "clauses": encoding.clauses,
        "dontcares": as_strings(evidence.dontcares),
        "valuations": as_strings(evidence.valuations),
        "columns": evidence.columns,
        "lemmas": None if evidence.lemmas is None else list(map(lemma, evidence.lemmas)),
    }
    return json_results.written(fields, verifier.FORMAT_VERSION, is_compact=True)
