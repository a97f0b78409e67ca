"""Random expressions over the words a, b and c, as spec text together with their values in Python."""

import operator

UNDEFINED = None
_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
}
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_CALLS = [
    ("min({x}, {y})", min),
    ("max({x}, 2, {y})", lambda p, q: max(p, 2, q)),
    ("abs({x} - {y})", lambda p, q: abs(p - q)),
    ("sum({x} * i - {y} for i in -1..2)", lambda p, q: 2 * p - 4 * q),
    ("rotl(({x} + 0)[:3], {y})", lambda p, q: (p % 8 * 0b1001 << q % 3 >> 3) % 8),
    ("rotr(({x} + 0)[:5], {y})", lambda p, q: (p % 32 * 0b100001 >> q % 5) % 32),
    ("concat(({x} + 0)[:2], 1, ({y} + 0)[:3])", lambda p, q: p % 4 * 16 + 8 + q % 8),
    ("(~widen(signed(({x} + {y})[:2]), 4))", lambda p, q: ~((p + q + 2) % 4 - 2) % 16),
    ("(~widen(({x} + {y})[:2], 3))", lambda p, q: 7 - (p + q) % 4),
    ("twice_less({x}, {y})", lambda p, q: 2 * p - q),
]


def _strict(function, *operands):
    """Return `function` of the `operands` as a function of the variables. Undefined values propagate."""

    def value(env):
        values = [operand(env) for operand in operands]
        try:
            return UNDEFINED if UNDEFINED in values else function(*values)
        except (ZeroDivisionError, ValueError, IndexError):
            return UNDEFINED

    return value


def number(rng, depth):
    """Return a random integer expression, as text and as a function of the variables' values.

    `L` is the table [5, -2, 0, 9, 3], which `TABLE` defines.
    """
    kind = rng.choice(
        ["name", "name", "constant"] if depth == 0 else ["binary"] * 6 + ["shift", "unary", "ite", "call"] * 2
    )
    if kind == "name":
        name = rng.choice("abc")
        return name, lambda env: env[name]
    if kind == "constant":
        value = rng.choice([1, 2, 3, 5, 8, 13, 117, -1, -6])
        return f"({value})", lambda env: value
    (x, fx), (y, fy) = number(rng, rng.randrange(depth)), number(rng, rng.randrange(depth))
    if kind == "binary":
        symbol = rng.choice(list(_ARITHMETIC))
        return f"({x} {symbol} {y})", _strict(_ARITHMETIC[symbol], fx, fy)
    if kind == "shift":
        symbol, shift = rng.choice([("<<", operator.lshift), (">>", operator.rshift)])
        return f"({x} {symbol} {y} % 5 - 1)", _strict(lambda p, q: shift(p, q % 5 - 1), fx, fy)
    if kind == "call":
        text, function = rng.choice(_CALLS)
        return text.format(x=x, y=y), _strict(function, fx, fy)
    if kind == "ite":
        test, holds = truth(rng, depth - 1)
        return f"ite({test}, {x}, {y})", lambda env: (fx if holds(env) else fy)(env)
    text, function = rng.choice(
        [
            ("(-{})", operator.neg),
            ("(~({} + 0))", operator.invert),
            ("(~({} + 0)[0:3])", lambda p: ~p & 7),
            ("({} + 0)[1:4]", lambda p: p >> 1 & 7),
            ("signed(({} + 0)[:3])", lambda p: (p + 4) % 8 - 4),
            ("count(({} + 0)[:5])", lambda p: (p & 31).bit_count()),
            ("L[{} % 7]", lambda p: [5, -2, 0, 9, 3][p % 7]),
        ]
    )
    return text.format(x), _strict(function, fx)


def truth(rng, depth):
    """Return a random comparison, as text and as a function of the variables' values."""
    (x, fx), (y, fy), symbol = number(rng, depth), number(rng, depth), rng.choice(list(_COMPARISONS))
    compared = _strict(_COMPARISONS[symbol], fx, fy)
    return f"({x} {symbol} {y})", lambda env: bool(compared(env))


TABLE = "table L = [5, -2, 0, 9, 3]\ndef twice_less(a, c) = a + a - c\n"
CONSTANT_FAULTS = "division by zero|cannot be negative|outside the table"
"""The errors for an expression that is undefined for every value of the variables, and so is refused."""
