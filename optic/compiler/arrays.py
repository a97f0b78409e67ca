"""NumPy arrays of terms. This module, and NumPy with it, is loaded when the first such array is needed.

NumPy would turn the result of each comparison into a bool, which a term refuses to be. `TermArray` keeps it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from optic.base.errors import InputError


class TermArray(np.ndarray[Any, Any]):
    """An array of terms and integers. Its comparisons give arrays of terms, and a term can index it."""

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        return applied(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        result = super().__array_function__(function, types, arguments, options)
        has_terms = isinstance(result, np.ndarray) and result.dtype == object
        return result.view(TermArray) if has_terms else result

    def __invert__(self) -> Any:
        return np.frompyfunc(_inverted, 1, 1)(np.asarray(self)).view(TermArray)

    def __getitem__(self, key: Any) -> Any:
        indices = key if isinstance(key, tuple) else (key,)
        terms = [index for index in indices if hasattr(index, "_indexing")]
        if not terms:
            return super().__getitem__(key)
        if not len(indices) == self.ndim <= 2 or any(isinstance(index, slice) for index in indices):
            raise InputError("a term can index an array of one or two dimensions, with an index for each")
        positions = [
            index + size if isinstance(index, int | np.integer) and index < 0 else index
            for index, size in zip(indices, self.shape, strict=True)
        ]
        return terms[0]._indexing(self.tolist(), positions)

    def implies(self, other: Any) -> Any:
        """Return the implication from each entry to its partner in `other`."""
        return ~self | other


def _inverted(entry: Any) -> Any:
    """Return `~entry`, except for a bool, of which Python would make a negative integer."""
    return not entry if isinstance(entry, bool) else ~entry


def applied(function: Any, method: str, operands: Sequence[Any], options: Mapping[str, Any]) -> Any:
    """Apply one of NumPy's universal functions to arrays and terms, and keep its results as terms."""
    named = {**options, "dtype": object}
    if "out" in named:
        named["out"] = tuple(map(np.asarray, named["out"]))
    plain = (operand.item() if isinstance(operand, np.generic) else operand for operand in operands)
    result = getattr(function, method)(*(np.asarray(operand, dtype=object) for operand in plain), **named)
    return result.view(TermArray) if isinstance(result, np.ndarray) else result


def of(terms: Sequence[Any]) -> TermArray:
    """Return an array of `terms`, which may be nested lists of equal lengths."""
    array = np.array(terms, dtype=object)
    if any(isinstance(entry, list | tuple | np.ndarray) for entry in array.flat):
        raise InputError("the rows of an array must have the same length")
    return array.view(TermArray)


def declared(name: str | None, sizes: Sequence[int], declare: Callable[[str | None], object]) -> TermArray:
    """Return an array of new variables. Each is named after `name` and its position, if there is a name."""
    array = np.empty(sizes, dtype=object)
    for position in np.ndindex(*sizes):
        array[position] = declare(None if name is None else f"{name}[{','.join(map(str, position))}]")
    return array.view(TermArray)
