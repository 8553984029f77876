"""Each paper's recipe, and the analyses that only that paper has.

A chapter's module has `RECIPE` and `replicate(data, *, train=None)`.
"""

import pkgutil

__all__ = ["names"]


def names() -> list[str]:
    """The papers that can be replicated, by their chapters' names."""
    return [module.name for module in pkgutil.iter_modules(__path__) if module.ispkg]
