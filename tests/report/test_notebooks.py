import re
import shutil
from pathlib import Path

import nbformat
import pytest
from jupyter_client import KernelManager
from nbclient import NotebookClient

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
ASYNC_CLIENT = "jupyter_client.asynchronous.AsyncKernelClient"


def test_there_are_notebooks():
    assert len(NOTEBOOKS) >= 3


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """One for all, since starting and importing take longer than most notebooks do."""
    copy = tmp_path_factory.mktemp("notebooks")
    for folder in ("instances", "notebooks"):
        shutil.copytree(ROOT / folder, copy / folder)
    manager = KernelManager(kernel_name="python3", client_class=ASYNC_CLIENT)
    manager.start_kernel(cwd=copy / "notebooks")
    yield manager
    manager.shutdown_kernel()


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_runs(path, kernel):
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:  # Such a search would use all of its time.
        cell.source = re.sub(r"time_limit=\d+", "iterations=5000", cell.source)
    notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))
    client = NotebookClient(notebook, kernel, timeout=600)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(output.output_type in ("execute_result", "display_data") for output in outputs)
