"""What a newcomer waits for: whole processes with an empty kernel cache, beside scikit-learn's HDBSCAN.

python benchmarks/first_run.py
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import report, seconds

WINE = "from sklearn.datasets import load_wine; X = load_wine(as_frame=True).data\n"
PEER = WINE + "from sklearn.cluster import HDBSCAN; HDBSCAN().fit(X)"
FIT = WINE + "import depthnb as dn; model = dn.DLCC().fit(X)\n"
LATER_CALLS = {
    "The first report": "dn.write_report(model, X, 'report.html')",
    "Assign, save and drift": "model.assign(X); dn.save(model, 'model.dnb'); model.drift(X)",
    "The first category and gap": "dn.DLCC().fit(X.mask(X > 1500).assign(kind=model.labels_.astype(str)))",
    "The first 30,000 × 10": "dn.DLCC().fit(make_blobs(30_000, 10, random_state=0)[0])",
}


def run(program: str, cache: str | None = None) -> str:
    """The output of `program`, in a new process with an empty kernel cache unless one is given."""
    with tempfile.TemporaryDirectory() as folder:
        caches = {"NUMBA_CACHE_DIR": cache or folder, "XDG_CACHE_HOME": str(Path(folder, "user"))}
        command = [sys.executable, "-W", "ignore", "-c", program]
        return subprocess.check_output(command, cwd=folder, env=os.environ | caches, text=True)


def main() -> None:
    peer = seconds(partial(run, PEER))
    first = seconds(partial(run, FIT))
    detail = f"{first:.1f} s; HDBSCAN {peer:.1f} s"
    report("A process that fits wine: time over HDBSCAN's", first / peer, at_most=4, detail=detail)
    with tempfile.TemporaryDirectory() as cache:
        later = seconds(partial(run, FIT, cache))
    report("The same with its kernels cached", later / peer, detail=f"{later:.1f} s")
    program = FIT + "from time import perf_counter; from sklearn.datasets import make_blobs\n"
    for call in LATER_CALLS.values():
        program += f"start = perf_counter(); {call}; print(perf_counter() - start)\n"
    for what, stall in zip(LATER_CALLS, map(float, run(program).split()), strict=True):
        report(f"{what}: time over HDBSCAN's process", stall / peer, at_most=2, detail=f"{stall:.1f} s")


if __name__ == "__main__":
    main()
