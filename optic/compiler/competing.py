"""Offers the compiler's CNF as an alternative to a synthesis, for `--aux auto` at `min` and `--any-width`.

At `min`, any CNF with determined auxiliaries will do, and the compiler's can be the smaller. A circuit of
xors, say, has few gadgets but a wide BDD.
"""

import contextlib
import math

from optic.base.budget import Budget, OutOfTime
from optic.base.clauses import proper, variables_of
from optic.base.errors import InputError, LimitError
from optic.base.parsed import ParsedConstraint
from optic.base.progress import Progress
from optic.base.quality import MIN
from optic.base.workers import supervisor
from optic.formats.code.routines import OneWidth, section_of
from optic.formats.constraint import Constraint
from optic.formats.language.widening import WideningSpec
from optic.synthesis import jobs as synthesis_jobs
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.requests import Request, WidthRequest

_SHARE_OF_TIME = 0.5
_MOST_GATES = 50_000
"""The largest circuit to try. More gates take seconds, and the compiler ignores the clock meanwhile."""


def by_compiling(parsed: ParsedConstraint, request: Request, budget: Budget) -> Incumbent | None:
    """Return the compiler's CNF as an incumbent.

    The result is None unless the request allows such a CNF, and every auxiliary gets a definition in time.
    """
    is_allowed = MIN.meets(request.quality) and request.auxiliaries == math.inf
    if not is_allowed or request.kept or request.exported or len(parsed.circuit.gates) > _MOST_GATES:
        return None
    from optic.compiler import report
    from optic.compiler.compilation import Compilation

    budget = budget.within(_SHARE_OF_TIME * budget.remaining)

    def report_phase(progress: Progress) -> None:
        budget.phase(progress.phase)

    with contextlib.suppress(InputError, LimitError, OutOfTime):
        compilation = Compilation(MIN, progress=report_phase, avoids_empty_clause=True)
        compilation.include(Constraint(*parsed))
        if not report.is_loose(compilation.compiler):
            task = (proper(compilation.compiler.emitter.clauses), request.formulas)
            outcome = supervisor.run(synthesis_jobs.define_auxiliaries, task, budget.quiet())
            if outcome.failure:
                raise outcome.failure
            return outcome.latest
    return None


def at_one_width(
    spec: WideningSpec, request: WidthRequest, width: int, slices: str, budget: Budget
) -> OneWidth | None:
    """Return the CNF that `optic compile` gives at this width, or None if it does not meet the request."""
    from optic.compiler import report
    from optic.compiler.compilation import Compilation

    budget.phase(f"compiling {request.name} = {width}")
    compilation = Compilation(
        request.quality,
        slices=slices,
        loose=request.loose,
        progress=lambda _: budget.check(),
        avoids_empty_clause=True,
    )
    try:
        spec.parsed(width)  # This refuses a width at which the spec has other words.
        compilation.include(spec.text(width), spec.source)
    except LimitError:
        return None
    compiler, needs_only_models = compilation.compiler, MIN.meets(request.quality)
    loose = report.is_loose(compiler) if needs_only_models else report.is_only_over_visible(compiler)
    if (loose and not request.loose) or not (needs_only_models or report.quality(compiler)):
        return None
    clauses, variables = compiler.emitter.clauses, compilation.variables
    auxiliaries = sorted(variables_of(clauses).difference(variables.values()))
    return OneWidth(section_of(clauses, variables, auxiliaries), loose)
