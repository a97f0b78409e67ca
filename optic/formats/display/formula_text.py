"""The formula of a constraint as text: its spec, or else its gates in the spec language if that is short."""

from collections.abc import Mapping, Sequence

from optic.base.gates import TRUE, Gate, Wire, cone, inputs_of
from optic.base.linear import Linear
from optic.base.names import by_number, literal_text
from optic.base.parsed import ParsedConstraint

_MOST_GATES, _MOST_LETTERS = 300, 600
_MOST_LINES = 40
"""The limits on a formula that is written from gates, and on the lines of a spec. Nobody would read more."""


def of_constraint(parsed: ParsedConstraint) -> str | None:
    """Return the constraint's formula, or None if it has no spec and its gates would make a long one."""
    if parsed.origin.spec:
        lines = parsed.origin.spec[0].strip().splitlines()
        more = [f"... and {len(lines) - _MOST_LINES:,} more lines"] if len(lines) > _MOST_LINES else []
        return "\n".join([*(_shortened(line) for line in lines[:_MOST_LINES]), *more])
    gates, root = parsed.circuit.gates, parsed.circuit.required
    order = cone(gates, [root])
    if len(order) > _MOST_GATES:
        return None
    names, texts = by_number(parsed.variables, parsed.auxiliary), dict[Wire, str]()
    for gate in order:
        texts[gate], texts[-gate] = (_written(gates, wire, texts, names) for wire in (gate, -gate))
        if len(texts[gate]) > _MOST_LETTERS:
            return None
    is_enclosed = gates[abs(root)][0] == "and" or (
        root > 0 and texts[root].startswith("(") and inputs_of(gates[root])
    )
    return texts[root][1:-1] if is_enclosed else texts[root]


def _shortened(line: str) -> str:
    return line if len(line) <= _MOST_LETTERS else f"{line[:_MOST_LETTERS]} ..."


def _written(gates: Sequence[Gate], wire: Wire, texts: Mapping[Wire, str], names: Mapping[int, str]) -> str:
    """Write `wire` so that it can be an operand. `texts` has the text of each input of its gate."""
    operator, inputs = gates[abs(wire)]
    if abs(wire) == TRUE:
        return "true" if wire > 0 else "false"
    if operator == "var":
        return literal_text(inputs[0] if wire > 0 else -inputs[0], names)
    if operator == "and" and wire < 0:
        return f"({' | '.join(texts[-own] for own in inputs)})"
    operands = [texts[own] for own in inputs]
    if isinstance(operator, Linear):
        total = " + ".join(
            f"{w} * {text}" if w != 1 else text for w, text in zip(operator.weights, operands, strict=True)
        )
        bounds = [f"{total} >= {operator.low}"] * (operator.low > operator.least) + [
            f"{total} <= {operator.high}"
        ]
        text = f"({total} == {operator.low})" if operator.low == operator.high else f"({' & '.join(bounds)})"
    elif operator in ("and", "xor"):
        text = f"({(' & ' if operator == 'and' else ' ^ ').join(operands)})"
    elif operator == "majority":
        text = f"(count({', '.join(operands)}) >= 2)"
    elif operator == "exists":
        text = f"(exists {', '.join(operands[1:])}: {operands[0]})"
    else:
        text = f"{operator}({', '.join(operands)})"
    return text if wire > 0 else f"!{text}"
