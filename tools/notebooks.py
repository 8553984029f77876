"""Run notebooks and store them as they are committed: `python -m tools.notebooks FILE ...`.

Only the cells tagged `nbval-check-output` keep their output, which the tests compare.
"""

import copy
import sys
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

CHECKED = "nbval-check-output"
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
FOLDED = {"code_prompt_show": "Show the solution", "code_prompt_hide": "Hide the solution"}


def run(path: Path) -> Any:
    """The notebook, with fresh output in every cell."""
    notebook = nbformat.read(path, 4)
    client = NotebookClient(notebook, timeout=600, kernel_name="python3", store_widget_state=False)
    return client.execute(cwd=path.parent)


def as_committed(notebook: Any) -> Any:
    """A copy without unchecked output or this computer's details."""
    notebook = copy.deepcopy(notebook)
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    notebook.nbformat_minor = 5
    for number, cell in enumerate(notebook.cells):
        tags = list(cell.metadata.get("tags", []))
        cell.id, cell.metadata = f"cell-{number}", {"tags": tags} if tags else {}
        if "solution" in tags:  # Folded on the site, and in JupyterLab.
            tags = sorted({*tags, "hide-cell"})
            cell.metadata = {"tags": tags, "mystnb": FOLDED, "jupyter": {"source_hidden": True}}
        if cell.cell_type == "code":
            printed = "".join(o.text for o in cell.outputs if o.get("name") == "stdout")
            kept = nbformat.v4.new_output("stream", name="stdout", text=printed)
            # nbval refuses output in a cell that has no run count.
            cell.outputs, cell.execution_count = ([kept], number) if CHECKED in tags else ([], None)
    return notebook


if __name__ == "__main__":
    for name in sys.argv[1:]:
        nbformat.write(as_committed(run(Path(name))), name)
