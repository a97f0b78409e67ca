"""Keeps the pickles of earlier releases loading, though the modules that they name have moved or gone.

Importing such a module gives a stand-in, which looks each class up by its name. When a class that a result
holds moves, add its old module to `_OLD_MODULES`, and if it is private its present module to `_HOMES`. When
it is renamed, also add it to `_RENAMED`.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_OLD_MODULES = """
budget builder circuits circuits.recipes compiler.constants compiler.constants.recipes constants
constants.recipes constraint drop_in encoding errors family functions grade model model.errors model.linear
model.parts model.progress model.quality model.reading model.records model.requests model.routines pareto
quality questions solving solving.optimum synthesizer terms tester
"""
_HOMES = {
    "base.errors": "TooLarge TooManyPrimes NeedsAuxiliaries TooFewAuxiliaries",
    "base.linear": "Linear",
    "base.parsed": "Objective",
    "compiler.circuit.constants.recipes": "Step",
    "encoders.drop_in": "_Misuse",
    "formats.code.routines": "Routine Parameter Section Reference LoopEnds",
    "synthesis.requests": "WidthRequest",
}
"""The present module of each private class. A public one is found in `optic` itself."""
_RENAMED = {"Functions": "Builder", "Questions": "Builder"}
"""The present name of each class that had another. A pickled method names the class that defined it."""


class _Logic:
    """Stands in for the circuit that a `Constraint` used to hold. It only receives the pickled fields."""


class _Sum(tuple[object, ...]):
    """Stands in for a sum of version 0.1.0. `Constraint` drops it as it loads."""

    def __new__(cls, *fields: object) -> "_Sum":
        return super().__new__(cls, fields)


_GONE = {"Logic": _Logic, "Sum": _Sum}
"""Stand-ins for the classes that no longer exist. `Constraint` migrates their fields."""


def _successor(name: str) -> object:
    """Return the class that takes the place of the one that an old pickle calls `name`."""
    if name in _GONE:
        return _GONE[name]
    name = _RENAMED.get(name, name)
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"optic.{module}"), name)
    return getattr(import_module("optic"), name)


class _Forwarder:
    """A finder and loader of the old modules, for `sys.meta_path`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        is_old = name.startswith("optic.") and name.removeprefix("optic.") in _OLD_MODULES.split()
        return ModuleSpec(name, self, is_package=True) if is_old else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        """Return None, which asks Python for an ordinary module."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = _successor


def keep_importable() -> None:
    """Make the old modules importable from now on."""
    sys.meta_path.append(_Forwarder())
