"""JupyterLab's settings for the book. Binder finds them here, and `make lab` points to them."""

from pathlib import Path

c = get_config()  # noqa: F821
c.LabApp.default_url = "/lab/tree/notebooks/start/welcome.ipynb"
c.LabApp.custom_css = True
c.ServerApp.tornado_settings.update({"static_custom_path": [str(Path(__file__).parent / "custom")]})
