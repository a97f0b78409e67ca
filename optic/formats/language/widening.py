"""A spec in which one constant is the width of its words, parsed at any value of that constant."""

from collections.abc import Iterable
from functools import cached_property

from optic.base import limits
from optic.base.errors import InputError, LimitError, NothingRepeats, quoted
from optic.base.parsed import ParsedConstraint
from optic.formats.code.routines import Parameter, parameters_of
from optic.formats.language import settings, spec

TYPICAL, WIDE = 32, 48
"""Two widths that should be large enough for a spec's structure to repeat from bit to bit."""
_WIDEST_CHECKED = 512
"""The largest width that is checked because the spec states it. A wider one would take most of the time."""


class WideningSpec:
    """A spec's text, its words, and how each word grows with the constant `name`."""

    def __init__(self, text: str, source: str, name: str) -> None:
        self._text, self.source, self._name = text, source, name
        self._by_width: dict[int, ParsedConstraint] = {}
        typical, wide = (parameters_of(self._parsed(width).variables) for width in (TYPICAL, WIDE))
        if self._parsed(TYPICAL).auxiliary:
            raise InputError("a function for any width makes its own auxiliaries; take 'aux' out of the spec")
        self.parameters = list(map(self._parameter, typical, wide))
        if all(parameter.extra is None for parameter in self.parameters):
            raise InputError(f"no word's width depends on {quoted(name)}; declare one as in 'var a[{name}]'")

    def _parameter(self, typical: Parameter, wide: Parameter) -> Parameter:
        """Return a parameter with its `extra` set, given how it looks at the widths `TYPICAL` and `WIDE`."""
        if typical == wide:
            return typical
        if len(wide.bits) - len(typical.bits) != WIDE - TYPICAL or typical.bits[0] != f"{typical.name}[0]":
            raise NothingRepeats(
                f"the width of {quoted(typical.name)} is neither fixed, nor {self._name} plus a fixed number"
            )
        return typical._replace(extra=len(typical.bits) - TYPICAL)

    def text(self, width: int) -> str:
        """Return the spec's text with the constant set to `width`."""
        return settings.with_constants(self._text, self.source, {self._name: width})

    def _parsed(self, width: int) -> ParsedConstraint:
        if width not in self._by_width:
            text = self.text(width)
            try:
                self._by_width[width] = spec.parse(text, self.source)
            except InputError as error:
                raise InputError(f"{error}, with {self._name} = {width}") from None
        return self._by_width[width]

    def parsed(self, width: int) -> ParsedConstraint:
        """Return the constraint at `width`.

        It is an error if the spec is invalid at that width, or if its words do not have the expected lengths.
        """
        parsed = self._parsed(width)
        lengths = [len(parameter.bits) for parameter in parameters_of(parsed.variables)]
        if lengths != [parameter.length(width) for parameter in self.parameters]:
            raise NothingRepeats(f"with {self._name} = {width}, the words are not as wide as at other widths")
        return parsed

    @cached_property
    def least(self) -> int:
        """The lowest width such that the spec is valid at every width from there up to `TYPICAL`."""
        for width in range(TYPICAL - 1, 0, -1):
            try:
                self.parsed(width)
            except (InputError, LimitError):
                return width + 1
        return 1

    @cached_property
    def stated(self) -> int | None:
        """The width that the spec's own text gives the constant, if its words show it."""
        words = parameters_of(spec.parse(self._text, self.source).variables)
        lengths = {word.name: len(word.bits) for word in words}
        growing = (word for word in self.parameters if word.name in lengths)
        return next((lengths[word.name] - word.extra for word in growing if word.extra is not None), None)

    def with_stated(self, widths: Iterable[int]) -> list[int]:
        """Return `widths` in order, together with the stated width unless that is too large to check."""
        stated = self.stated or 0
        variables = sum(parameter.length(stated) for parameter in self.parameters)
        is_checkable = self.least <= stated <= _WIDEST_CHECKED and variables <= limits.SLICED_VARIABLES
        return sorted({*widths, stated} if is_checkable else set(widths))
