"""Typed terms, each stored once and after its arguments, so that one loop visits a formula of any depth."""

from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from optic.base import limits
from optic.base.errors import InputError, LimitError
from optic.base.text import counted

BOOL = 0
"""The sort Bool. Any other sort is the width of a bit-vector."""


class SmtTerm(NamedTuple):
    """An operator applied to earlier terms; or a `constant`, `variable` or `parameter`.

    The one index of a `constant` is its value. That of a `variable` or a `parameter` tells it from the
    others.
    """

    operator: str
    sort: int
    arguments: tuple[int, ...] = ()
    indices: tuple[int, ...] = ()

    @property
    def width(self) -> int:
        """The number of bits of the term. A truth value has one."""
        return self.sort or 1

    @property
    def bounded_sum(self) -> tuple[Sequence[int], int | None, int | None]:
        """For an operator in `SUMS`: the weights, and the lower and upper bound on the sum, or None."""
        bound, *weights = self.indices
        low = None if self.operator in ("at-most", "pble") else bound
        high = None if self.operator in ("at-least", "pbge") else bound
        return weights or [1] * len(self.arguments), low, high


class _Rank(NamedTuple):
    """The signature of an operator, which SMT-LIB calls its rank."""

    takes: str
    """The kind of the arguments: `Bool`, `bit-vector` or `any`.

    All the arguments have the same sort, except for those of `concat` and the condition of `ite`.
    """
    arguments: int | None
    """The number of arguments, or None for any number."""
    gives_bool: bool = False
    indices: int = 0


def _ranks(names: str, rank: _Rank) -> dict[str, _Rank]:
    return dict.fromkeys(names.split(), rank)


_LEFT_ASSOCIATIVE = ["xor", "bvand", "bvor", "bvxor", "bvadd", "bvsub", "bvmul", "concat"]
SUMS = ("at-most", "at-least", "pble", "pbge", "pbeq")
"""Z3's cardinality and pseudo-Boolean constraints. Their indices are the bound, and then any weights."""
Z3_OPERATORS = {
    **_ranks("ext_rotate_left ext_rotate_right", _Rank("bit-vector", 2)),
    **_ranks("bvumul_noovfl bvsmul_noovfl bvsmul_noudfl", _Rank("bit-vector", 2, gives_bool=True)),
    **_ranks("bvredor bvredand", _Rank("bit-vector", 1)),
    "bit2bool": _Rank("bit-vector", 1, gives_bool=True, indices=1),
    **dict.fromkeys(SUMS, _Rank("Bool", None, indices=1)),
}
OPERATORS = {
    **Z3_OPERATORS,
    "not": _Rank("Bool", 1),
    **_ranks("and or xor =>", _Rank("Bool", None)),
    **_ranks("= distinct", _Rank("any", None, gives_bool=True)),
    "ite": _Rank("any", 3),
    **_ranks("bvnot bvneg", _Rank("bit-vector", 1)),
    **_ranks("bvand bvor bvxor bvadd bvsub bvmul concat", _Rank("bit-vector", None)),
    **_ranks("bvnand bvnor bvxnor bvcomp bvshl bvlshr bvashr", _Rank("bit-vector", 2)),
    **_ranks("bvudiv bvurem bvsdiv bvsrem bvsmod", _Rank("bit-vector", 2)),
    **_ranks("bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge", _Rank("bit-vector", 2, gives_bool=True)),
    **_ranks(
        "bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo", _Rank("bit-vector", 2, gives_bool=True)
    ),
    "bvnego": _Rank("bit-vector", 1, gives_bool=True),
    **_ranks("repeat zero_extend sign_extend rotate_left rotate_right", _Rank("bit-vector", 1, indices=1)),
    "extract": _Rank("bit-vector", 1, indices=2),
}


def sort_text(sort: int) -> str:
    """Return `sort` in SMT-LIB's syntax."""
    return f"(_ BitVec {sort})" if sort else "Bool"


def arity_warning(operator: str, count: int) -> str:
    """Return a warning if the standard forbids `count` arguments though optic accepts them, or else ""."""
    if operator in _LEFT_ASSOCIATIVE and count == 1:
        advice = "; write bvneg to negate" if operator == "bvsub" else ""
        return f"{operator} takes 2 arguments, and with 1 it is read as just that argument{advice}"
    if operator == "bvsub" and count > 2:
        return f"bvsub takes 2 arguments, and with {count} it is read as the first less all others"
    return ""


def check_width(width: int) -> int:
    """Return `width`, or raise an error if no bit-vector can have that width."""
    if width < 1:
        raise InputError("a bit-vector has at least one bit")
    if width > limits.GATES:
        raise LimitError(f"this bit-vector has more bits than the limit of {limits.GATES:,} gates")
    return width


class Terms(list[SmtTerm]):
    """The terms of a script, each known by its position.

    Only `and`, `or` and the operators in `SUMS` are stored with any number of arguments.
    """

    def __init__(self) -> None:
        self._known: dict[SmtTerm, int] = {}
        self._bits = 0

    def add(self, term: SmtTerm) -> int:
        """Store `term` unless it is stored already, and return its position."""
        position = self._known.setdefault(term, len(self))
        if position == len(self):
            self.append(term)
            widths = [self[argument].width for argument in term.arguments]
            self._bits += max([term.width, *widths])
            if len(self) > limits.SMT_TERMS:
                raise LimitError(f"the formula has more than the limit of {limits.SMT_TERMS:,} terms")
            if self._bits > limits.SMT_BITS:
                raise LimitError(f"the formula's terms have more than the limit of {limits.SMT_BITS:,} bits")
        return position

    def applied(self, operator: str, arguments: Sequence[int], indices: tuple[int, ...] = ()) -> int:
        """Check the sorts of `arguments`, and return the position of `operator` applied to them."""
        self._check(operator, [self[argument].sort for argument in arguments], indices)
        if operator == "=>":
            return self.applied("or", [*(self._made("not", (a,)) for a in arguments[:-1]), arguments[-1]])
        if operator in ("=", "distinct"):
            if operator == "distinct" and len(arguments) ** 2 > limits.SMT_TERMS:
                raise LimitError(f"the pairs of this distinct pass the limit of {limits.SMT_TERMS:,} terms")
            pairs = pairwise(arguments) if operator == "=" else combinations(arguments, 2)
            each = tuple(self._made(operator, pair) for pair in pairs)
            return each[0] if len(each) == 1 else self._made("and", each)
        if operator in _LEFT_ASSOCIATIVE:
            result = arguments[0]
            for argument in arguments[1:]:
                result = self._made(operator, (result, argument))
            return result
        return self._made(operator, tuple(arguments), indices)

    def _check(self, operator: str, sorts: list[int], indices: tuple[int, ...]) -> None:
        rank = OPERATORS[operator]
        if operator in ("pble", "pbge", "pbeq"):
            if len(indices) != 1 + len(sorts):
                raise InputError(
                    f"write this operator as (_ {operator} BOUND WEIGHT ...), with a weight for each argument"
                )
        elif len(indices) != rank.indices:
            form = f"(_ {operator} {'i j'[: 2 * rank.indices - 1]})" if rank.indices else operator
            raise InputError(f"write this operator as {form}")
        least = 2 if operator in ("=", "distinct", "=>") else 1
        has_enough = len(sorts) == rank.arguments if rank.arguments else len(sorts) >= least
        if not has_enough:
            wanted = counted(rank.arguments or least, "argument") + ("" if rank.arguments else " or more")
            raise InputError(f"{operator} takes {wanted}, not {len(sorts)}")
        if operator == "ite" and (condition := sorts.pop(0)) != BOOL:
            raise InputError(f"the condition of ite must be Bool, not {sort_text(condition)}")
        for sort in sorts:
            if rank.takes != "any" and (sort == BOOL) != (rank.takes == "Bool"):
                raise InputError(f"{operator} takes {rank.takes} arguments, not {sort_text(sort)}")
            if sort != sorts[0] and operator != "concat":
                raise InputError(
                    f"{operator} needs one sort, and has {sort_text(sorts[0])} and {sort_text(sort)}"
                )
        if operator == "extract" and not indices[1] <= indices[0] < sorts[0]:
            raise InputError(f"(_ extract i j) of {counted(sorts[0], 'bit')} needs {sorts[0]} > i >= j")
        if operator == "bit2bool" and indices[0] >= sorts[0]:
            raise InputError(f"(_ bit2bool i) of {counted(sorts[0], 'bit')} needs {sorts[0]} > i")

    def _made(self, operator: str, arguments: tuple[int, ...], indices: tuple[int, ...] = ()) -> int:
        """Store one application of `operator` with the sort of its result, and return its position."""
        sort = BOOL if OPERATORS[operator].gives_bool else self[arguments[-1]].sort
        if operator == "concat":
            sort = check_width(sort + self[arguments[0]].sort)
        elif operator in ("zero_extend", "sign_extend"):
            sort = check_width(sort + indices[0])
        elif operator == "repeat":
            sort = check_width(sort * indices[0])
        elif operator == "extract":
            sort = indices[0] - indices[1] + 1
        elif operator in ("bvcomp", "bvredor", "bvredand"):
            sort = 1
        return self.add(SmtTerm(operator, sort, arguments, indices))

    def cone(self, roots: Iterable[int], first: int = 0) -> list[int]:
        """Return `roots` and the terms that they depend on, from position `first` on, arguments first."""
        seen = {root for root in roots if root >= first}
        stack = list(seen)
        while stack:
            fresh = {argument for argument in self[stack.pop()].arguments if argument >= first} - seen
            seen |= fresh
            stack += fresh
        return sorted(seen)
