"""The notebooks in examples/ run offline, and hold no output."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]
SHOWS = {
    "1-first-question": "SIM:OAK, with SIM:JADE",
    "2-the-papers-study": "SIM:OAK, with SIM:JADE",
    "3-screen-and-event": "a difference beyond chance",
}


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_finds_the_planted_link(path, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in code)

    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in code for output in cell.outputs]
    assert any("application/vnd.plotly.v1+json" in each for each in shown)
    pages = " ".join(each.get("text/html", "") for each in shown)
    assert SHOWS[path.stem] in pages
