"""Run a notebook in a kernel of its own.

Importing the libraries takes longer than most pages' own work. So on Linux each kernel is forked
from one process that has imported them, and nothing of stresskit.
"""

import gc
import multiprocessing
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.blocking import BlockingKernelClient

# Not the inline backend: it joins the kernel as it is imported, and without it no figure shows.
LIBRARIES = [
    __name__,  # Or each kernel would import it to find `_serve`, and nbformat takes two seconds.
    "filelock",
    "ipykernel.debugger",
    "ipykernel.kernelapp",
    "jinja2",
    "matplotlib.pyplot",
    "pandas",
    "scipy.signal",
    "scipy.stats",
    "seaborn",
    "sklearn.ensemble",
    "sklearn.impute",
    "sklearn.model_selection",
    "sklearn.neural_network",
]
CELL_TIMEOUT_S = 600
SHOWN = ("stream", "display_data", "execute_result")


class CellError(Exception):
    """A cell raised an error."""


def _serve(connection_file: str, folder: Path, environment: dict[str, str]) -> None:
    from ipykernel.kernelapp import IPKernelApp

    gc.freeze()  # Searching the libraries for garbage would also copy all the memory they share.
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # The kernel prints a greeting there.
    IPKernelApp.launch_instance(
        ["-f", connection_file, "--log-level=ERROR", "--HistoryManager.hist_file=:memory:"]
    )


def _context() -> Any:
    if sys.platform != "linux":
        return multiprocessing.get_context("spawn")
    os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"  # Read on import.
    os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # Or the debugger warns as it is imported.
    multiprocessing.set_forkserver_preload(LIBRARIES)
    return multiprocessing.get_context("forkserver")


@contextmanager
def kernel(folder: Path) -> Iterator[BlockingKernelClient]:
    """A new kernel that works in this folder."""
    with tempfile.TemporaryDirectory() as scratch:
        client = BlockingKernelClient(connection_file=str(Path(scratch, "kernel.json")))
        if sys.platform == "linux":  # A file as the socket, since two kernels may pick one port.
            client.transport = "ipc"
            client.ip = str(Path(scratch, "socket"))
        client.write_connection_file()
        arguments = (client.connection_file, folder, dict(os.environ))
        process = _context().Process(target=_serve, args=arguments)
        process.start()
        client.start_channels(hb=False)
        try:
            client.kernel_info(reply=True, timeout=CELL_TIMEOUT_S)
            client.wait_for_ready(timeout=CELL_TIMEOUT_S)
            yield client
        finally:
            client.stop_channels()
            process.kill()
            process.join()


def outputs_of(code: str, client: BlockingKernelClient) -> list[Any]:
    """Run some code, and give what it shows."""
    outputs = []

    def collect(message: dict[str, Any]) -> None:
        if message["msg_type"] in SHOWN:
            outputs.append(nbformat.v4.output_from_msg(message))

    reply = client.execute_interactive(
        code, output_hook=collect, allow_stdin=False, timeout=CELL_TIMEOUT_S
    )
    if reply["content"]["status"] != "ok":
        raise CellError("\n".join(reply["content"]["traceback"]))
    return outputs


def code_cells(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def run_cells(notebook: Any, client: BlockingKernelClient) -> None:
    """Give every cell of the notebook fresh output."""
    for cell in code_cells(notebook):
        cell.outputs = outputs_of(cell.source, client)
