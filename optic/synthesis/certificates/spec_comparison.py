"""`optic verify --spec`: whether the problem that a certificate solves is the one that a spec states.

A lower bound holds only for the certificate's own variables, models, don't-cares and kept clauses. With
fewer don't-cares, a kept clause or another auxiliary, the optimum can be higher than the spec's. So
equivalence of the clauses is not enough.
"""

from collections.abc import Mapping, Sequence

from optic import verifier
from optic.base.budget import Budget
from optic.base.clauses import Valuation
from optic.base.errors import InputError, LimitError, quoted
from optic.base.names import by_number, valuation_text
from optic.base.text import counted
from optic.base.workers import supervisor
from optic.formats.constraint import Constraint, parsed_of
from optic.synthesis.certificates import jobs
from optic.synthesis.certificates.requests import ComparisonRequest, Difference

_MESSAGES = {
    Difference.LOST_MODEL: "the certificate's clauses exclude {}, which is a model of {}",
    Difference.EXTRA_MODEL: "the certificate's clauses allow {}, which is no model of {}",
    Difference.LOST_DONTCARE: "the certificate's bound ignores that {} is a don't-care of {}",
    Difference.EXTRA_DONTCARE: "the certificate has the don't-care {}, which {} does not have",
}


def compare_with_spec(
    certificate: verifier.Certificate, constraint: Constraint, source: str
) -> verifier.Spec:
    """Raise `verifier.OtherProblem`, with the first difference, unless both state the same problem."""
    parsed = parsed_of(constraint)
    variables = parsed.variables | parsed.auxiliary
    partner = _partners(certificate.names, variables, source)
    numbers = [variables[partner[name]] for name in certificate.names]

    def valuations(texts: Sequence[str]) -> list[Valuation]:
        signs = ([(v, sign) for v, sign in zip(numbers, text, strict=True) if sign != "-"] for text in texts)
        return [tuple(v if sign == "1" else -v for v, sign in assigned) for assigned in signs]

    # A certificate that claims no lower bound does not list its don't-cares.
    has_bound = certificate.lower_bound > 0 and not certificate.kept
    request = ComparisonRequest(
        parsed.circuit,
        by_number(variables),
        excluded=valuations(certificate.clauses),
        dontcares=valuations(certificate.dontcares) if has_bound else None,
    )
    try:
        differences = supervisor.run(jobs.compare_with_spec, request, Budget()).result()
    except LimitError as error:  # The exit status of a limit means something else in this command.
        raise InputError(f"{source} cannot be compared with the certificate: {error}") from None
    for difference, valuation in differences:
        example = valuation_text(sorted(valuation, key=abs), request.names)
        raise verifier.OtherProblem(_MESSAGES[difference].format(example, source))
    if certificate.kept:
        raise verifier.OtherProblem(
            f"the certificate has the models of {source}, but its bound is only for CNFs that contain its "
            f"{counted(certificate.kept, 'kept clause')}"
        )
    renamed = [f"{name} is {partner[name]}" for name in certificate.names if partner[name] != name]
    remarks = [f"Variables whose names differ are paired in order: {', '.join(renamed)}."] if renamed else []
    auxiliaries = [name for name in certificate.names if partner[name] in parsed.auxiliary]
    return verifier.Spec(source, auxiliaries, remarks)


def _partners(names: Sequence[str], variables: Mapping[str, int], source: str) -> dict[str, str]:
    """Return the spec's name for each variable of the certificate. Equal names pair up, the rest in order."""
    only_ours = [name for name in names if name not in variables]
    only_theirs = sorted(variables.keys() - names, key=variables.__getitem__)
    if len(only_ours) != len(only_theirs) or len(set(names)) < len(names):
        owner, odd = ("the certificate", only_ours) if len(names) > len(variables) else (source, only_theirs)
        example = f"; for example, only {owner} has {quoted(odd[-1])}" if odd else ""
        raise verifier.OtherProblem(
            f"the certificate has {counted(len(set(names)), 'variable')} and {source} has {len(variables)}, "
            f"counting auxiliaries{example}"
        )
    return {name: name for name in names} | dict(zip(only_ours, only_theirs, strict=True))
