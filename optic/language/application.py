"""A spec whose variables stand for values that a circuit has already."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from optic.language import operators, tokens, words
from optic.language.arithmetic import Arithmetic
from optic.language.numbers import Number
from optic.language.operators import Value
from optic.language.spec import Sort, Spec
from optic.model.errors import InputError, Place, quoted, suggestion
from optic.model.gates import Wire
from optic.model.reading import Logic


class Application(Spec):
    """One use of a spec. A name that it quantifies with `$` needs no value."""

    def __init__(
        self, arithmetic: Arithmetic, source: str, new_number: Callable[[], int], given: Mapping[str, Value]
    ) -> None:
        super().__init__(arithmetic, source, new_number)
        self._given = given
        self._conditions: list[Wire] = []
        self._quantifies = False
        self._quantified: set[Wire] = set()

    def logic(self, text: str) -> tuple[Logic, tuple[str, ...]]:
        """What the spec says of the values, and its warnings."""
        statements = tokens.statements(text, self._source)
        self._quantifies = any(token.text == "$" for statement in statements for token in statement)
        reading = self.read(text)
        for name in self._given.keys() - self.declared.keys():
            hint = suggestion(name, self.declared) or f"; its variables are {', '.join(self.declared)}"
            raise Place(self._source).error(f"there is no variable {quoted(name)}{hint}")
        for name, value in self.declared.items():
            if name not in self._given and not self._quantified.issuperset(self._wires(value)):
                raise self._defined_at[name].error(self._source, f"no term is given for {quoted(name)}")
        root = self._circuit.all((reading.logic.required, *self._conditions))
        return Logic(self._circuit.gates, root, root, reading.logic.hidden), reading.notes

    def _variable(self, name: str, sort: Sort) -> Value:
        if name not in self._given:
            return super()._variable(name, sort)
        value = self._fitted(name, sort, self._given[name])
        if not self._quantifies:
            return value
        own = super()._variable(name, sort)  # `$` binds a variable, which a given value may share or lack.
        self._conditions.append(
            self._arithmetic.compare("==", operators.number(own), operators.number(value))
        )
        return own

    def _fitted(self, name: str, sort: Sort, value: Value) -> Value:
        if sort.width is None and not sort.bounds:
            if not isinstance(value, Number) or value.width != 1:
                return operators.truth(value, quoted(name))
            self._conditions.append(value.defined)
            return value.extended(1)[0]
        number = operators.number(value)
        self._conditions.append(number.defined)
        if sort.width is not None:
            return words.fitted(number, sort.width, quoted(name))
        low, high = sort.bounds
        if low > high:
            raise InputError(f"the domain {low}..{high} is empty; write the lower bound first")
        for operator, bound in ((">=", low), ("<=", high)):
            self._conditions.append(self._arithmetic.compare(operator, number, Number.constant(bound)))
        return replace(number, width=None)

    def _exists(self, bound: Value, body: Value) -> Wire:
        wire = super()._exists(bound, body)
        self._quantified.update(self._wires(bound))
        return wire
