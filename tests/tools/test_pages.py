"""A second build runs only the notebooks that an edit can have changed."""

import nbformat
import pytest

from tools import kernels
from tools.kernels import CellError
from tools.pages import Pages

CODE = "import helper\nprint(helper.WORD, open('../../data/number.txt').read())"


def write(page, prose, code):
    cells = [nbformat.v4.new_markdown_cell(prose), nbformat.v4.new_code_cell(code)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), page)


def test_a_page_runs_again_for_its_code_and_its_inputs_and_for_nothing_else(tmp_path):
    folder = tmp_path / "notebooks/part"
    folder.mkdir(parents=True)
    (tmp_path / "data").mkdir()
    (tmp_path / "data/number.txt").write_text("1")
    (folder / "helper.py").write_text("WORD = 'one'")
    page = folder / "page.ipynb"
    write(page, "Before", CODE)
    pages = Pages(tmp_path, tmp_path / "kept")

    def kept():
        prose, code = nbformat.read(tmp_path / "kept/notebooks/part/page.ipynb", 4).cells
        return prose.source, "".join(output.text for output in code.outputs)

    assert pages.update(page)
    write(page, "After", CODE)
    (folder / "unused.py").write_text("")
    assert not pages.update(page)
    assert kept() == ("After", "one 1\n")

    (folder / "helper.py").write_text("WORD = 'other'")
    assert pages.update(page)
    (tmp_path / "data/number.txt").write_text("2")
    assert pages.update(page)
    assert kept() == ("After", "other 2\n")

    write(page, "After", "1 / 0")
    with pytest.raises(CellError, match=r"(?s)page\.ipynb failed.*ZeroDivisionError"):
        pages.update(page)


def test_a_kernel_shows_a_figure_that_a_cell_leaves_open(tmp_path):
    with kernels.kernel(tmp_path) as client:
        code = "import matplotlib.pyplot as plt\nlines = plt.plot([0, 1])"
        [shown] = kernels.outputs_of(code, client)
    assert "image/png" in shown.data
