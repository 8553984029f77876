"""The book's Sphinx extension. `_config.yml` loads it, so it serves any way of building."""

import os
from typing import Any


def _drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    """Jupyter Book always adds sphinx-thebe, whose script names a CDN. No page uses it."""
    for assets in ("script_files", "css_files"):
        context[assets][:] = [
            asset
            for asset in context[assets]
            if "thebe" not in f"{asset.filename}{asset.attributes.get('body', '')}".lower()
        ]


def setup(app: Any) -> dict[str, Any]:
    os.environ["STRESSKIT_SITE"] = "1"  # Kernels inherit it, and widgets then give plain HTML.
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
