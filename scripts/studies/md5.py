"""Reversing MD5

The task is to find a 32-byte message whose hash starts with given bits, as in appendix F of Ehlers and
Palau Romero (2018). Each variant is one encoding of the gadgets. MapleSAT solves none of these instances in
the time, so Kissat is the second solver here.
"""

import hashlib
import math
import struct
from collections.abc import Iterator
from functools import cache, partial

from studies import harness
from studies.formulas import VARIANTS, Bit, Formula, constant, value_of

_INITIAL = (0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476)
_ROUNDS = [
    # The bitwise function, the message word as (factor, offset) of the step, and the rotations (RFC 1321).
    ("ite(b, c, d)", (1, 0), (7, 12, 17, 22)),
    ("ite(d, b, c)", (5, 1), (5, 9, 14, 20)),
    ("b ^ c ^ d", (3, 5), (4, 11, 16, 23)),
    ("c ^ (b | !d)", (7, 0), (6, 10, 15, 21)),
]
_BYTES = 32
_PADDING = struct.unpack("<8I", b"\x80" + bytes(23) + struct.pack("<Q", 8 * _BYTES))


@cache
def _circuit(variant: str) -> tuple[Formula, list[int], list[Bit]]:
    """The clauses, the message, and the first word of the hash."""
    formula = Formula(variant)
    message = formula.fresh(8 * _BYTES)
    words = [message[at : at + 32] for at in range(0, len(message), 32)] + [constant(w, 32) for w in _PADDING]
    a, b, c, d = (constant(word, 32) for word in _INITIAL)
    # The first word of the hash is final after 61 steps.
    for step in range(61):
        function, (factor, offset), rotations = _ROUNDS[step // 16]
        mixed = formula.fresh(32)
        for inputs in zip(b, c, d, mixed, strict=True):
            formula.stamp(f"var b, c, d, out \n encode = out <-> ({function})", inputs)
        total: list[Bit] = constant(int(abs(math.sin(step + 1)) * 2**32), 32)
        for term in (words[(factor * step + offset) % 16], a, mixed):
            total = formula.add(total, term, 32)
        turn = 32 - rotations[step % 4]
        a, b, c, d = d, formula.add(b, total[turn:] + total[:turn], 32), b, c
    return formula, message, formula.add(b, constant(_INITIAL[0], 32), 32)


def _build(bits: int, wanted: int, variant: str) -> harness.Built:
    formula, message, first_word = _circuit(variant)
    target = Formula(variant)
    target.fix(first_word[:bits], constant(wanted, bits))

    def is_right(model: set[int] | None) -> bool:
        if model is None:
            return False  # There are 2 ** 256 messages.
        digest = hashlib.md5(
            value_of(message, model).to_bytes(_BYTES, "little"), usedforsecurity=False
        ).digest()
        return int.from_bytes(digest, "little") % (1 << bits) == wanted

    return harness.Built(formula.clauses + target.clauses, is_right)


def instances(full: bool) -> Iterator[harness.Instance]:
    for bits in range(4, 8) if full else (2,):
        for wanted in (1, 2, 3) if full else (0,):
            yield harness.Instance(f"{bits} bits equal to {wanted}", partial(_build, bits, wanted))


if __name__ == "__main__":
    harness.main("md5", VARIANTS, instances, timeout=10, solvers=("cadical195", "kissat404"))
