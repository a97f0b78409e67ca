"""Modules that earlier releases had, and that pickles of their results still name."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_SUCCESSORS = {
    "optic.budget": "optic.model.progress",
    "optic.circuits": "optic.compiler",
    "optic.circuits.recipes": "optic.compiler.constants.recipes",
    "optic.constants": "optic.compiler.constants",
    "optic.constants.recipes": "optic.compiler.constants.recipes",
    "optic.errors": "optic.model.errors",
    "optic.quality": "optic.model.quality",
}


class _Forwarder:
    """A finder and loader for `sys.meta_path`. An old module gets the public names of its successor."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in _SUCCESSORS else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        """None asks for an ordinary module."""

    def exec_module(self, module: ModuleType) -> None:
        names = vars(import_module(_SUCCESSORS[module.__name__]))
        vars(module).update({name: value for name, value in names.items() if not name.startswith("_")})


def keep_importable() -> None:
    """From now on, importing an old module works."""
    sys.meta_path.append(_Forwarder())
