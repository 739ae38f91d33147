"""Do labels hold on another kind of processor? `python benchmarks/processors.py`, on x86-64.

A second process compiles the kernels without vector extensions, and has OpenBLAS and NumPy use their oldest code.
"""

import json
import os
import subprocess
import sys
import warnings

import numpy as np
from sklearn.datasets import load_iris, load_wine

import depthnb as dn

OLD_PROCESSOR = {
    "NUMBA_CPU_NAME": "generic",
    "OPENBLAS_CORETYPE": "Nehalem",
    "NPY_ENABLE_CPU_FEATURES": "X86_V2",
}


def fits():
    rng = np.random.default_rng(0)
    blobs = 2 * rng.normal(size=(900, 2)) + 9 * rng.integers(2, size=(900, 2))
    lattice = np.mgrid[:12, :12].reshape(2, -1).T + 1.0
    tables = {
        "iris": load_iris().data,
        "wine": load_wine().data,
        "blobs": blobs,
        "whole numbers": blobs.round() + 20,
    }
    tables["two lattices"] = np.r_[lattice, lattice + [20, 0]]
    for model in dn.BisectingSpatialMedian(3), dn.DBMCA(3), dn.DBCA(), dn.DLCC("max"), dn.DLCC(), dn.CRAD():
        for name, table in tables.items():
            yield f"{model}, {name}", model.fit_predict(table).tolist()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if "--labels" in sys.argv:
        for _, labels in fits():
            print(json.dumps(labels), flush=True)
        sys.exit()
    command = [sys.executable, __file__, "--labels"]
    with subprocess.Popen(command, env=os.environ | OLD_PROCESSOR, stdout=subprocess.PIPE) as other:
        for (name, labels), line in zip(fits(), other.stdout, strict=True):
            print(
                f"{name}: {np.sum(np.array(labels) != json.loads(line))} of {len(labels)} labels differ",
                flush=True,
            )
