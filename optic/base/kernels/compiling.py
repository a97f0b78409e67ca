"""Turns a kernel into an object file, with Numba. Only `jobs.py` loads this, since Numba is slow to load.

The object file has one C function. That takes the address of a table of 64-bit words, which holds the
kernel's integers and the addresses of its arrays, with named tuples flattened.
"""

from collections.abc import Iterator
from itertools import count
from types import FunctionType
from typing import Any, get_args

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from optic.base.errors import InternalError
from optic.base.kernels import machine

_ELEMENTS = {"b": types.int8, "i": types.int32, "q": types.int64, "d": types.float64}
_OPTIONS = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "forceinline": True,
    "no_rewrites": True,
}


def _instruction(build: Any, kind: Any = types.int64) -> Any:
    def typed(_context: object, word: object) -> Any:
        return kind(kind), lambda _context, builder, _types, words: build(builder, *words)

    return intrinsic(typed)


def _root(builder: Any, number: Any) -> Any:
    return builder.call(builder.module.declare_intrinsic("llvm.sqrt", [number.type]), [number])


_compiled: dict[Any, Any] = {
    machine.root: _instruction(_root, types.float64),
    machine.wrapped: _instruction(lambda _, word: word),
    machine.ones: _instruction(lambda builder, word: builder.ctpop(word)),
    machine.lowest: _instruction(lambda builder, word: builder.cttz(word, ir.IntType(1)(0))),
}


def _jitted(function: FunctionType) -> Any:
    """Return a Numba version of `function`, in which the functions that it calls are Numba versions too."""
    if function not in _compiled:
        names = dict(function.__globals__)
        for name in function.__code__.co_names:
            if isinstance(names.get(name), FunctionType):
                names[name] = _jitted(names[name])
        _compiled[function] = numba.njit(**_OPTIONS)(FunctionType(function.__code__, names))
    return _compiled[function]


def _type(annotation: Any) -> Any:
    if annotation is int:
        return types.int64
    if isinstance(annotation, type):
        return types.BaseTuple.from_types([*map(_type, annotation.__annotations__.values())], annotation)
    return types.CPointer(_ELEMENTS[get_args(annotation)[1]])


def _unpacker(arguments: Any) -> Any:
    """Return the intrinsic that reads the tuple of a kernel's arguments from the table."""

    def generate(context: Any, builder: Any, _types: object, values: Any) -> Any:
        def read(kind: Any, places: Iterator[int]) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [read(member, places) for member in kind])
            word = builder.load(builder.gep(values[0], [context.get_constant(types.int64, next(places))]))
            return word if kind == types.int64 else builder.inttoptr(word, context.get_value_type(kind))

        return read(arguments, count())

    def typed(_context: object, table: object) -> Any:
        return arguments(table), generate

    return intrinsic(typed)


def object_code(kernel: FunctionType, symbol: str, target: Any) -> bytes:
    """Compile `kernel` for llvmlite's machine `target`, to an object file whose C function is `symbol`."""
    kinds = [_type(annotation) for name, annotation in kernel.__annotations__.items() if name != "return"]
    body, unpack = _jitted(kernel), _unpacker(types.BaseTuple.from_types(kinds))

    def entry(table: Any) -> Any:
        return body(*unpack(table))

    function = numba.cfunc(types.int64(types.CPointer(types.int64)), error_model="numpy")(entry)
    module = llvm.parse_assembly(function.inspect_llvm())
    module.get_function(function.native_name).name = symbol
    for other in module.functions:
        if other.is_declaration and not other.name.startswith("llvm."):
            raise InternalError(f"the kernel {kernel.__name__} needs {other.name} of Numba's runtime")
    code: bytes = target.emit_object(module)
    return code
