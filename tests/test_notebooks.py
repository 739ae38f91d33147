"""The check on stored outputs tells a changed result from noise."""

import json
import shutil
import subprocess
import sys

import notebooks
import pytest


@pytest.mark.parametrize(
    "stored, fresh",
    [
        ("ARI 0.91", "ARI 0.92"),
        ("0.30000000000000004", "0.3"),
        ("error 1.1e-16", "error 0.0"),
        ("a  -0.00\nb   1.50", "a 0.00\nb 1.50"),
        ("array([-0., 1.])", "array([0., 1.])"),
        ("59% of 1,200 rows in 0.4 s", "60% of 1,200 rows in 12 s"),
        ("<Index at 0x7f3a>", "<Index>"),
    ],
)
def test_timings_and_last_digits_are_not_stale(stored, fresh):
    assert notebooks.same_text(stored, fresh)


@pytest.mark.parametrize(
    "stored, fresh",
    [
        ("3 clusters", "4 clusters"),
        ("found 3.", "found 4."),
        ("12,000 rows", "12,001 rows"),
        ("ARI 0.91", "ARI 0.93"),
        ("0.5", "0.54"),
        ("0.5", "-0.5"),
        ("3 ellipsoids", "3 basins"),
        ("1 2", "1 2 3"),
        ("", "new"),
    ],
)
def test_counts_words_and_leading_digits_are(stored, fresh):
    assert not notebooks.same_text(stored, fresh)


def test_a_page_is_stale_until_it_is_refreshed_and_skipped_cells_keep_their_outputs(tmp_path):
    old = [{"name": "stdout", "output_type": "stream", "text": ["41\n"]}]
    sources = ["print(6 * 7)", "#| slow\n1 / 0", "#| eval: false\n1 / 0", "pass"]
    cells = [{"cell_type": "code", "metadata": {}, "source": [text], "outputs": old} for text in sources]
    page = tmp_path / "page.ipynb"
    page.write_text(json.dumps({"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 5}))
    shutil.copy(page, tmp_path / "second.ipynb")

    def run(*options):
        command = [sys.executable, notebooks.__file__, tmp_path, "--workers", "1", *options]
        return subprocess.run(command, capture_output=True, text=True, cwd=notebooks.ROOT)

    checked = run()
    assert (
        checked.returncode == 1 and "-41\n+42" in checked.stdout and "2 notebooks, 4 faults" in checked.stdout
    )
    assert run("--refresh").returncode == 0
    stored = [notebooks.shown_text(cell["outputs"]) for cell in json.loads(page.read_text())["cells"]]
    assert stored == ["42\n", "41\n", "41\n", ""]


def test_a_page_shows_the_same_whatever_ran_before_it(tmp_path):
    sources = {
        "a": "import matplotlib.pyplot as plt, numpy as np\nnp.set_printoptions(precision=1)\nplt.plot([0, 1]);",
        "b": "%run script.py",
    }
    (tmp_path / "script.py").write_text("import numpy as np\nprint(np.array([0.125]))")
    for name, source in sources.items():
        cells = [{"cell_type": "code", "metadata": {}, "source": [source], "outputs": []}]
        page = {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 5}
        (tmp_path / f"{name}.ipynb").write_text(json.dumps(page))
    command = [sys.executable, notebooks.__file__, tmp_path, "--workers", "1", "--refresh"]
    subprocess.run(command, check=True, cwd=notebooks.ROOT)
    [cell] = json.loads((tmp_path / "b.ipynb").read_text())["cells"]
    assert notebooks.shown_text(cell["outputs"]) == "[0.125]\n"
