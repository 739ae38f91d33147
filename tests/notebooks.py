"""Run notebooks as `nbdev_test` does, and compare what they show with their stored outputs, or store it.

    python tests/notebooks.py [--refresh] [--flags slow] [PAGE_OR_FOLDER ...]

Pictures and standard error are not compared. Nor is a cell marked `#| varies`, such as a table of timings.
"""

import argparse
import base64
import io
import json
import os
import re
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from decimal import Decimal
from difflib import unified_diff
from functools import partial
from pathlib import Path
from unittest.mock import patch

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = [ROOT / "nbs", ROOT / "training"]
NUMBER = re.compile(r"((?<![\w.])-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d*)?(?:e[-+]?\d+)?%?)")
# Timings, memory addresses, ports, temporary files, the rules of a table and the notice of a cold cache.
INCIDENTAL = re.compile(
    r"\d[\d.,]* ?(?:[mµn]?s|seconds?|min)\b| at 0x[0-9a-f]+|127\.0\.0\.1:\d+|-{3,}|Compiling for this .*|"
    + re.escape(tempfile.gettempdir() + os.sep)
    + r"\S+"
)


def shown_text(outputs):
    """The text of a cell's outputs, with one word for each picture."""
    parts = []
    for output in outputs:
        data = output.get("data", {})
        if any(kind.startswith("image/") for kind in data):
            parts.append("<picture>\n")
        elif data:
            parts.append("".join(data.get("text/markdown", data.get("text/plain", ""))) + "\n")
        else:
            parts.append("".join(output.get("text", "")))
    return "".join(parts)


def same_number(stored, fresh):
    """Counts must be equal. A measure may differ by rounding, or from its fifth digit on."""
    if all(re.fullmatch(r"-?[\d,]+\.?", text) for text in (stored, fresh)):
        return stored.lstrip("-") == fresh.lstrip("-") if stored.strip("-.") == "0" else stored == fresh
    a, b = (Decimal(text.replace(",", "").rstrip("%")) for text in (stored, fresh))
    last_digit = Decimal(10) ** min(a.as_tuple().exponent, b.as_tuple().exponent)
    return abs(a - b) <= max(last_digit, abs(a) / 10**4, Decimal("1e-9"))


def same_text(stored, fresh):
    a, b = (NUMBER.split(INCIDENTAL.sub("", text)) for text in (stored, fresh))
    words = [["".join(part.split()) for part in parts[::2]] for parts in (a, b)]
    return words[0] == words[1] and all(map(same_number, a[1::2], b[1::2]))


@contextmanager
def fresh_settings():
    """A process runs many pages, in an order that varies. None may see what an earlier one set."""
    import matplotlib.pyplot as plt
    import numpy as np
    import pandas as pd

    plt.close("all")
    plt.draw_if_interactive.called = False  # while this is set, IPython's %run draws an empty figure
    with (
        patch.dict(os.environ, COLUMNS="100"),  # else tables and help texts would be as wide as the terminal
        pd.option_context("display.max_columns", 20),
        np.printoptions(),
        plt.rc_context(),
    ):
        yield


def execute(path, flags):
    """The outputs of each cell that nbdev runs, by the cell's position; None if one fails."""
    from execnb.shell import CaptureShell
    from nbdev import test
    from nbdev.config import get_config

    found = {}

    class Recorder(CaptureShell):
        def cell(self, cell, **options):
            cell.outputs = []
            super().cell(cell, **options)
            outputs = json.loads(json.dumps(cell.outputs, default=list))
            found[cell.idx_] = [output for output in outputs if output.get("name") != "stderr"]

    with fresh_settings(), patch.object(test, "CaptureShell", partial(Recorder, mpl_format="png")):
        passed, _ = test.test_nb(path, get_config().tst_flags.split(), flags, basepath=ROOT)
    return found if passed else None


def stale_cells(cells, outputs):
    for position, fresh in outputs.items():
        texts = shown_text(cells[position]["outputs"]), shown_text(fresh)
        if "#| varies" not in "".join(cells[position]["source"]) and not same_text(*texts):
            lines = unified_diff(*(text.splitlines() for text in texts), "stored", "now", lineterm="")
            yield "\n".join([f"cell {position + 1} is stale", *lines])


def shrink_pictures(outputs):
    """Redraw each picture in 256 colours, which takes about a third of the bytes."""
    from PIL import Image

    for output in outputs:
        data = output.get("data", {})
        if "image/png" in data:
            picture = Image.open(io.BytesIO(base64.b64decode("".join(data["image/png"]))))
            smaller = io.BytesIO()
            picture.quantize().save(smaller, "png", optimize=True)
            data["image/png"] = base64.b64encode(smaller.getvalue()).decode()


def store(path, notebook, outputs):
    from nbdev.clean import clean_nb

    for position, fresh in outputs.items():
        shrink_pictures(fresh)
        notebook["cells"][position]["outputs"] = fresh
    clean_nb(notebook)
    text = json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False)
    path.resolve().write_text(text + "\n", encoding="utf-8", newline="\n")


def faults_of(path, flags=(), refresh=False):
    """Run one notebook, and say what is wrong with it."""
    from depthnb.datasets.published import published_folder

    outputs = execute(path, flags)
    if outputs is None:
        return ["failed; the traceback is above"]
    text = path.read_text(encoding="utf-8")
    if "has_published_data" in text and not published_folder().is_dir():
        print(f"{path.name}: its outputs need the published data; set DEPTHNB_DATA", flush=True)
        return []
    if refresh:
        store(path, json.loads(text), outputs)
        return []
    return list(stale_cells(json.loads(text)["cells"], outputs))


def timed_faults(path, **options):
    start = time.perf_counter()
    return faults_of(path, **options), time.perf_counter() - start


def pages(places):
    found = [page for place in places for page in ([place] if place.is_file() else place.rglob("*.ipynb"))]
    return sorted(page.absolute() for page in found if ".ipynb_checkpoints" not in page.parts)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("places", nargs="*", type=Path, metavar="PAGE_OR_FOLDER")
    parser.add_argument("--refresh", action="store_true", help="store the outputs instead of comparing them")
    parser.add_argument("--flags", default="", help="also run the cells with these flags, such as slow")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--durations", type=int, default=0, metavar="N", help="list the N slowest pages")
    args = parser.parse_args()
    if empty := [str(place) for place in args.places if not pages([place])]:
        parser.error(f"there is no notebook at {', '.join(empty)}")
    paths, n_faults = pages(args.places or FOLDERS), 0
    run = partial(timed_faults, flags=args.flags.split(), refresh=args.refresh)
    seconds = {}
    with ProcessPoolExecutor(args.workers) as pool:
        for path, (faults, duration) in zip(paths, pool.map(run, paths), strict=True):
            seconds[path] = duration
            for fault in faults:
                print(f"{os.path.relpath(path)}: {fault}", flush=True)
            n_faults += len(faults)
    for path in sorted(seconds, key=seconds.get, reverse=True)[: args.durations]:
        print(f"{seconds[path]:.1f}s {os.path.relpath(path)}")
    print(f"{len(paths)} notebooks, {n_faults} faults")
    if n_faults and not args.refresh:
        print("If a change of output is meant, store it with `python run.py refresh PAGE`.")
    return int(n_faults > 0)


if __name__ == "__main__":
    import notebooks  # a notebook replaces __main__, where the workers would look for their function

    sys.exit(notebooks.main())
