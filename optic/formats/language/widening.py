"""A spec in which one constant is the width of its words, read at any value of that constant."""

from functools import cached_property

from optic.base.errors import InputError, LimitError, NothingRepeats, quoted
from optic.base.parsed import ParsedConstraint
from optic.formats.code.routines import Parameter, parameters_of
from optic.formats.language import settings, spec

TYPICAL, WIDE = 32, 48
"""Widths at which a spec should have come to repeat itself."""


class WideningSpec:
    """The spec's text, its words, and how each of those grows with the constant `name`."""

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
        if typical == wide:
            return typical
        if len(wide.bits) - len(typical.bits) != WIDE - TYPICAL or typical.bits[0] != f"{typical.name}[0]":
            raise NothingRepeats(
                f"the width of {quoted(typical.name)} is neither fixed, nor {self._name} plus a fixed number"
            )
        return typical._replace(extra=len(typical.bits) - TYPICAL)

    def text(self, width: int) -> str:
        """The spec with the constant set to this width."""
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
        """The constraint at this width. It raises an error if the spec makes no sense there."""
        parsed = self._parsed(width)
        lengths = [len(own.bits) for own in parameters_of(parsed.variables)]
        if lengths != [own.length(width) for own in self.parameters]:
            raise NothingRepeats(f"with {self._name} = {width}, the words are not as wide as at other widths")
        return parsed

    @cached_property
    def least(self) -> int:
        """The width from which on the spec makes sense."""
        for width in range(TYPICAL - 1, 0, -1):
            try:
                self.parsed(width)
            except (InputError, LimitError):
                return width + 1
        return 1
