"""The example notebook runs in a real kernel, followed by some cells that only test."""

import base64
import io
import re
from decimal import Decimal

import nbformat
import pytest
from helpers import ENVIRONMENT, ROOT
from matplotlib.image import imread
from nbclient import NotebookClient

EXAMPLE = ROOT / "docs" / "notebook.ipynb"
MORE_CELLS = {
    "with-pyplot": "import matplotlib.pyplot as plt\nplt.close(plt.figure())\nsweep.plot()",
    "assigned": "figure = sweep.plot()",
    "saved": "sweep.plot('sweep.png')",
    "paper": "tx.studies.Reproduction([14], precisions=18, steps=10).run()",
    "old-constant": "THIRD = 0.3",
    "new-constant": "THIRD = 1 / 3",
    "fails": "def third(x):\n    return x * THIRD / (x != 2)",
    "spawned": """
import multiprocessing
multiprocessing.set_start_method("spawn", force=True)
for jobs in (1, 2):
    options = dict(cases=[1, 2], truth=lambda x, ctx: x / 3, runner=Runner(jobs))
    (row,) = tx.sweep("formula", "quad", methods=third, **options)
    print(row.largest_error, row.failure)
""",
}


class WatchingClient(NotebookClient):
    """Also keeps the texts that each output showed before it was updated."""

    def process_message(self, msg, cell, cell_index):
        if msg["msg_type"] == "update_display_data":
            texts = cell.metadata.setdefault("updates", [])
            texts.append(msg["content"]["data"]["text/plain"])
        return super().process_message(msg, cell, cell_index)


@pytest.fixture(scope="module")
def cells(tmp_path_factory):
    folder = str(tmp_path_factory.mktemp("notebook"))
    notebook = nbformat.read(EXAMPLE, as_version=4)
    notebook.cells += [
        nbformat.v4.new_code_cell(code, id=name) for name, code in MORE_CELLS.items()
    ]
    environment = ENVIRONMENT | {"IPYTHONDIR": folder}
    environment.pop("MPLBACKEND", None)
    WatchingClient(notebook, timeout=200).execute(cwd=folder, env=environment)
    return {cell.id: cell for cell in notebook.cells if cell.cell_type == "code"}


def shown(cell, kind):
    return [output.data[kind] for output in cell.outputs if kind in output.get("data", {})]


def table_rows(cell):
    html = shown(cell, "text/html")[-1]
    return [re.findall("<t[dh].*?>(.*?)</t[dh]>", row) for row in re.findall("<tr>.*?</tr>", html)]


def test_the_example_is_stored_without_outputs():
    assert not any(cell.get("outputs") for cell in nbformat.read(EXAMPLE, as_version=4).cells)


# One test, since each of pytest's workers would otherwise start a kernel of its own.
def test_the_outputs(cells):
    for name, cell in cells.items():
        assert "stderr" not in [output.get("name") for output in cell.outputs], cell.outputs
        has_a_plot = name in ("plot", "map", "with-pyplot")
        assert len(shown(cell, "image/png")) == has_a_plot, name
    assert imread(io.BytesIO(base64.b64decode(shown(cells["plot"], "image/png")[0]))).std() > 0.01

    headings, *rows = table_rows(cells["sweep"])
    errors = {row[1]: Decimal(row[headings.index("error")]) for row in rows}
    assert errors["6"] > 0.1 and 1e-7 < errors["33"] < 1e-6 and 1e-7 < errors["native"] < 1e-6
    assert shown(cells["sweep"], "text/plain")[0].startswith("Largest errors in the from-cartesian")
    assert dict(zip(*table_rows(cells["search"]), strict=True))["trials"] == "400"
    assert 33 <= int(dict(zip(*table_rows(cells["bits"]), strict=True))["bits"]) <= 38
    (exit,) = (row for row in table_rows(cells["explain"]) if row[2] == "exit")
    assert exit[3:] == ["In[3]:8", "        if abs(beta - before) &lt; 1e-2:"]
    assert [row[-1] for row in table_rows(cells["check"])[-3:]] == ["fail", "pass", "pass"]
    assert "Table 14" in shown(cells["paper"], "text/html")[0]

    # One bar counts all the rounds of the search, and leaves nothing behind.
    *counts, last = cells["search"].metadata.updates
    assert counts and all(text.endswith(" of 400") for text in counts) and last == ""
    assert len(cells["search"].outputs) == 2

    # A spawned worker has the constant of another cell to all digits, and can quote the failing line.
    alone, spawned = "".join(output.text for output in cells["spawned"].outputs).splitlines()
    error, failure = spawned.split(" ", 1)
    assert alone == spawned and 0 < Decimal(error) < 1e-33
    assert failure.endswith(
        f"In[{cells['fails'].execution_count}], line 2: return x * THIRD / (x != 2)"
    )
