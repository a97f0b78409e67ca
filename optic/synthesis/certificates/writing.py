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
from optic.formats import stored
from optic.formats.encoding import Encoding
from optic.synthesis.certificates import jobs
from optic.synthesis.certificates.requests import BoundEvidence
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.requests import Request

_SEARCH_SHARE = 0.75
"""Of the time limit. The certificate has what the search leaves."""
_AFTER_INTERRUPT = 5
"""Seconds that a certificate may take after Ctrl-C has ended the search."""


def refuse_uncertifiable(request: Request) -> None:
    """Before the search, so that nobody waits for it in vain."""
    advice = f"leave out {option('certificate')}; {option('wcnf')} writes the rows behind any bound"
    hidden = variables_of(request.base.clauses) - request.names.keys() if request.base else ()
    if request.auxiliaries or hidden:
        cause = f"{option('aux')} adds them" if request.auxiliaries else "the kept clauses have some"
        raise InputError(f"a certificate is for results without auxiliary variables, and {cause}; {advice}")
    if len(request.names) > verifier.MOST_VARIABLES:
        raise InputError(
            f"a certificate is for up to {verifier.MOST_VARIABLES} variables, and the constraint has "
            f"{len(request.names)}; {advice}"
        )


def search_budget(budget: Budget) -> Budget:
    """The part of the time that the search may take."""
    return budget.within(_SEARCH_SHARE * budget.remaining)


def certified(
    encoding: Encoding, incumbent: Incumbent, request: Request, path: PathLike, budget: Budget
) -> Encoding:
    """Write as much of a certificate as there is time for. The result's notes say what it lacks."""
    outcome = supervisor.Outcome(unbounded := BoundEvidence(encoding.quality, lemmas=[]))
    if incumbent.bound:
        budget = budget.within(_AFTER_INTERRUPT) if encoding.interrupted else budget
        outcome = supervisor.run(jobs.certify, (request, incumbent), budget)
    if outcome.bug:
        outcome.bug.result = encoding
        raise outcome.bug
    evidence, shown, interrupted = outcome.latest, encoding, encoding.interrupted or outcome.interrupted
    advice, notes = "; more time may mend that" if isinstance(outcome.failure, OutOfTime) else "", []
    if evidence is None:
        evidence, shown = unbounded, replace(encoding, lower_bound=encoding.kept)
        notes = [warning(f"the certificate shows the quality but no lower bound{advice}")]
    elif evidence.lemmas is None:
        notes = [f"The certificate leaves the last step of its bound to a MaxSAT solver{advice}."]
    try:  # The encoding must not be lost with it.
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

    def spelled(valuations: Iterable[Valuation]) -> list[str]:
        return [
            "".join("1" if v in own else "0" if -v in own else "-" for v in numbers) for own in valuations
        ]

    def lemma(own: verifier.ProvedFact) -> dict[str, object]:
        (columns, least), nodes = own
        written = [{"prices": node.prices} if node.split is None else node._asdict() for node in nodes]
        return {"columns": sorted(columns), "least": least, "nodes": written}

    fields = {
        "variables": variables,
        "quality": stored.quality_fields(evidence.quality),
        "lower_bound": encoding.lower_bound,
        "kept": encoding.kept,
        "clauses": encoding.clauses,
        "dontcares": spelled(evidence.dontcares),
        "valuations": spelled(evidence.valuations),
        "columns": evidence.columns,
        "lemmas": None if evidence.lemmas is None else list(map(lemma, evidence.lemmas)),
    }
    return stored.written(fields, verifier.FORMAT_VERSION, is_compact=True)
