"""The definitions of quality, written out as plainly as possible. It shares nothing with the product."""

import math
import random
from itertools import combinations, count, product


def partial_valuations(n):
    """Return all partial valuations of the variables 1..n, each as the set of its true literals."""
    return [frozenset(filter(None, v)) for v in product(*[(x, -x, 0) for x in range(1, n + 1)])]


def full_valuations(n):
    return [frozenset(v) for v in product(*[(-x, x) for x in range(1, n + 1)])]


def models_of(clauses, n):
    return {v for v in full_valuations(n) if all(v.intersection(clause) for clause in clauses)}


def projected(models, n):
    return {frozenset(x for x in model if abs(x) <= n) for model in models}


def fires(clause, valuation):
    literals = set(clause)
    if any(-x in literals or x in valuation for x in literals):
        return False
    return sum(-x not in valuation for x in literals) <= 1


def implied(models, valuation):
    """The unassigned literals that follow, or None if the valuation is unsatisfiable."""
    extensions = list(filter(frozenset(valuation).issubset, models))
    return frozenset.intersection(*extensions) - valuation if extensions else None


def demands(models, n, valuation, qp, qc):
    follows = implied(models, valuation)
    return n - len(valuation) <= qc if follows is None else len(follows) >= qp


def propagated(clauses, valuation):
    """The fixpoint of unit propagation, or None at a conflict."""
    valuation, false, size = set(valuation), {-x for x in valuation}, -1
    while len(valuation) > size:
        size, clauses = len(valuation), list(filter(valuation.isdisjoint, clauses))
        for clause in clauses:
            left = set(clause) - false
            if not left:
                return None
            if len(left) == 1:
                valuation |= left
                false.add(-left.pop())
    return valuation


def stuck_valuations(clauses, n):
    """Return the valuations of 1..n from which propagation finds no conflict and no literal of 1..n.

    Any variable above n is auxiliary.
    """
    ends = ((valuation, propagated(clauses, valuation)) for valuation in partial_valuations(n))
    return [v for v, end in ends if end is not None and all(abs(x) > n for x in end - v)]


def grade(clauses, n, hidden=0):
    models = projected(models_of(clauses, n + hidden), n)
    qp, qc = 1, math.inf
    for valuation in stuck_valuations(clauses, n):
        follows = implied(models, valuation)
        if follows is None:
            qc = min(qc, n - len(valuation) - 1)
        else:
            qp = max(qp, len(follows) + 1)
    return qp, qc


def each_extension(clauses, n, valuation=frozenset()):
    """Yield the models, by splitting and propagating. This reaches dozens of variables if models are few."""
    end = propagated(clauses, valuation)
    if end is not None:
        free = next((x for x in range(1, n + 1) if x not in end and -x not in end), None)
        if free is None:
            yield frozenset(end)
        for literal in (free, -free) if free else ():
            yield from each_extension(clauses, n, end | {literal})


def extensions(clauses, n):
    return set(each_extension(clauses, n))


def is_complete(clauses, models, n, most=math.inf):
    """Whether `clauses` are `pc` for `models` over the variables 1..n, however many auxiliaries they have.

    Any valuation is reached one literal at a time, so it is enough to add one literal to each valuation that
    is closed under propagation. They are taken in a random order, and after `most` of them the answer is yes.
    """
    waiting, closed, rng = [frozenset()], set(), random.Random(0)
    while waiting and (most := most - 1) >= 0:
        valuation = waiting.pop(rng.randrange(len(waiting)))
        end, follows = propagated(clauses, valuation), implied(models, valuation)
        end = None if end is None else frozenset(x for x in end if abs(x) <= n)
        if end != (None if follows is None else valuation | follows):
            return False
        if end is not None and end not in closed:
            closed.add(end)
            waiting += [end | {x} for x in range(-n, n + 1) if x and x not in end and -x not in end]
    return True


def primes(models, n):
    unsatisfiable = {v for v in partial_valuations(n) if implied(models, v) is None}
    return [sorted(-x for x in v) for v in unsatisfiable if not any(v - {x} in unsatisfiable for x in v)]


def smallest_size(models, n, qp, qc, kept=(), dontcares=()):
    """The fewest clauses to add to `kept`. Only `min` may have don't-cares."""
    return smallest_cover(hard_clauses(models, n, qp, qc, kept, dontcares)[1])


def smallest_cover(rows):
    rows = sorted(map(frozenset, rows), key=len)
    rows = [row for i, row in enumerate(rows) if not any(other <= row for other in rows[:i])]
    size = 0
    while not _coverable(rows, size):
        size += 1
    return size


def _coverable(rows, size):
    used, disjoint = set(), 0
    for row in sorted(rows, key=len):
        if used.isdisjoint(row):
            used, disjoint = used | row, disjoint + 1
    if not rows or disjoint > size:
        return not rows
    for column in min(rows, key=len):
        if _coverable([row for row in rows if column not in row], size - 1):
            return True
        rows = [row - {column} for row in rows]
    return False


def smallest_of_all_cnfs(models, n, qp, qc):
    """Return the size of the smallest CNF of this quality, by trying every set of clauses, prime or not."""
    clauses = [[-x for x in v] for v in partial_valuations(n) if implied(models, v) is None]
    for size in range(len(clauses) + 1):
        for cnf in combinations(clauses, size):
            if models_of(cnf, n) == models:
                measured = grade(cnf, n)
                if measured[0] <= qp and measured[1] >= qc:
                    return size
    raise AssertionError("all implied clauses together have every quality")


def hard_clauses(models, n, qp, qc, kept=(), dontcares=()):
    """Return the primes, and for each valuation that needs a clause the positions of the primes that fire."""
    candidates = primes(models, n)
    demanded = [v for v in partial_valuations(n) if demands(models, n, v, qp, qc)]
    if dontcares:
        demanded = [v for v in full_valuations(n) if v not in models and v not in dontcares]
    demanded = [v for v in demanded if not any(fires(clause, v) for clause in kept)]
    return candidates, {frozenset(i for i, c in enumerate(candidates) if fires(c, v)) for v in demanded}


def covers_within(rows, weights, most):
    """Yield every set of columns that meets all rows and weighs at most `most`, apart from some supersets."""
    used, least = set(), 0
    for row in (rows := sorted(rows, key=len)):
        if used.isdisjoint(row):
            used, least = used | row, least + min((weights[column] for column in row), default=math.inf)
    if least <= most and not rows:
        yield frozenset()
    for column in rows[0] if least <= most and rows else ():
        left = [row for row in rows if column not in row]
        yield from (cover | {column} for cover in covers_within(left, weights, most - weights[column]))
        rows = [row - {column} for row in rows]


def smallest_encodings(models, n, qp, qc, dontcares=()):
    """Return all sets of primes that have the quality and the fewest clauses, each as a set of sets."""
    candidates, rows = hard_clauses(models, n, qp, qc, dontcares=dontcares)
    covers = covers_within(rows, [1] * len(candidates), smallest_cover(rows))
    return {frozenset(frozenset(candidates[column]) for column in cover) for cover in covers}


def fewest_literals(models, n, qp, qc, kept=(), dontcares=()):
    """Return the fewest literals in clauses that, with `kept`, have the quality."""
    candidates, rows = hard_clauses(models, n, qp, qc, kept, dontcares)
    rows, lengths = (
        [row for row in rows if not any(other < row for other in rows)],
        list(map(len, candidates)),
    )
    return next(most for most in count() if next(covers_within(rows, lengths, most), None) is not None)
