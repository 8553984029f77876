"""Released modules that have moved, under their old names."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

ALIASES = {
    "stresskit.grid": "stresskit.evaluation.grid",
    "stresskit.metrics": "stresskit.evaluation.metrics",
    "stresskit.result": "stresskit.evaluation.result",
    "stresskit.scoring": "stresskit.training.scoring",
}


class _Aliases(MetaPathFinder, Loader):
    """Importing an old name gives the very module that has the new one."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in ALIASES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(ALIASES[module.__name__])


def install() -> None:
    sys.meta_path.append(_Aliases())
