"""The widgets in a real JupyterLab, with a kernel."""

import json
import os
import secrets
import subprocess
import sys
import time

import nbformat
import pytest

from stresskit import datasets
from stresskit.widgets import Slider, mishra2020
from tools.notebooks import KERNEL

NAMES = ["normalization", "labeling", "network"]


@pytest.fixture
def address(tmp_path):
    """JupyterLab on loopback, with a notebook that shows the widgets."""
    cells = [f"from stresskit.widgets import mishra2020\nmishra2020.{name}()" for name in NAMES]
    notebook = nbformat.v4.new_notebook(
        cells=[*map(nbformat.v4.new_code_cell, cells)], metadata={"kernelspec": KERNEL}
    )
    nbformat.write(notebook, tmp_path / "widgets.ipynb")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    env = (
        os.environ
        | dict.fromkeys(folders, str(tmp_path / "jupyter"))
        | {"JUPYTER_TOKEN": secrets.token_hex()}
    )
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        *(
            "--port=0",
            "--expose-app-in-browser",
            "--LabApp.news_url=None",
            "--LabApp.extension_manager=readonly",
        ),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with (tmp_path / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=tmp_path, env=env, stdout=log, stderr=log)
    try:
        for _ in range(600):
            if list((tmp_path / "jupyter").glob("jpserver-*-open.html")):
                break
            time.sleep(0.1)
        info = json.loads(next((tmp_path / "jupyter").glob("jpserver-*.json")).read_text())
        yield f"http://127.0.0.1:{info['port']}/lab/tree/widgets.ipynb?token={info['token']}"
    finally:
        server.terminate()
        server.wait(30)


def test_each_control_changes_the_panels_to_what_python_gives(page, address, as_parsed):
    page.set_default_timeout(60_000)
    page.set_viewport_size({"width": 1280, "height": 3600})
    page.goto(address)
    page.get_by_text("| Idle").wait_for()
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    for number, name in enumerate(NAMES):
        widget, root = getattr(mishra2020, name)(), page.locator(".sk-live").nth(number)
        root.locator(".sk-panel").first.wait_for()
        fields, values, before = root.locator("select, .noUi-handle"), {}, None
        for place, control in enumerate(widget._controls):
            state = widget._state(values)
            options = widget._options(control, state)[1]
            if control == "data":
                if not datasets.available("wearable-stress"):
                    continue
                fields.nth(place).select_option("wearable-stress")
                values[control] = "wearable-stress"
            else:
                step = 1 if state[control] + 1 < len(options) else -1
                if isinstance(widget._controls[control], Slider):
                    fields.nth(place).press("ArrowRight" if step > 0 else "ArrowLeft")
                else:  # JupyterLab keeps the arrow keys to itself until the list is open.
                    fields.nth(place).focus()
                    for key in ("Space", "ArrowDown" if step > 0 else "ArrowUp", "Enter"):
                        page.keyboard.press(key, delay=150)
                values[control] = options[state[control] + step]
            expected = [as_parsed(widget._render(p, widget._state(values))) for p in widget._panels]
            assert expected != before
            page.wait_for_function(
                "([root, expected]) => JSON.stringify([...root.querySelectorAll('.sk-panel')]"
                ".map(panel => panel.innerHTML)) === JSON.stringify(expected)",
                arg=[root.element_handle(), expected],
            )
            before = expected
