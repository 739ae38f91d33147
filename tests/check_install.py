"""Install depthnb outside the checkout, make it read-only, and run every command.

    python tests/check_install.py [--lowest] [PYTHON ...]

Each Python (by default this one) gets two fresh environments with no extras: a built wheel with the lowest
declared version of each dependency, and the git URL of the last commit with the newest. `--lowest` makes
only the first; those versions have wheels for Python 3.11 and 3.12.
It downloads the dependencies, so it is not among the tests.
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

from customers import customers

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = [
    "demo",
    "cluster in.csv -o out.xlsx --report report.html --model model.dnb",
    "predict model.dnb out.xlsx -o again.csv",
]


# Dask's DataFrames, a cluster and Parquet, which a plain install must also serve.
ON_DASK = """
import dask.array as da, dask.dataframe as dd, pandas as pd, depthnb as dn
from distributed import LocalCluster
from depthnb.cli.arguments import main

rows = pd.read_csv("in.csv")[["income", "age", "balance"]]
for table, lazy in (rows, dd.from_pandas(rows, npartitions=2)), (rows.to_numpy(), da.from_array(rows.to_numpy(), 50)):
    model = dn.DLCC().fit(table)
    model.assign(lazy).to_parquet("assigned", overwrite=True)
    assert pd.read_parquet("assigned")["cluster"].tolist() == model.labels_.tolist()
dd.from_pandas(rows, npartitions=2).to_parquet("rows")
assert main("cluster rows -o labelled".split()) == 0
loopback = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
with LocalCluster(n_workers=1, **loopback) as cluster:
    assert main(f"cluster in.csv -o remote.csv --scheduler {cluster.scheduler_address}".split()) == 0
"""


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [requirement.partition(",")[0].replace(">=", "==") for requirement in project["dependencies"]]


def run(*command, **options):
    environment = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "NUMBA_CACHE_DIR")
    }
    done = subprocess.run(
        command, capture_output=True, text=True, env=environment | options.pop("env", {}), **options
    )
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr}")
    return done


def check(python, source, pins, folder):
    run(python, "-m", "venv", folder / "env")
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(programs / "pip", "install", "--no-compile", source, *pins)
    (package,) = (folder / "env").glob("**/site-packages/depthnb")
    for path in [package, *package.rglob("*")]:
        path.chmod(0o555)
    if os.access(package, os.W_OK):
        print("SKIPPED: the read-only check, since this user can write anywhere", flush=True)
    customers().to_csv(folder / "in.csv", index=False)
    options = {"cwd": folder, "env": {"XDG_CACHE_HOME": str(folder / "cache")}}
    messages = [
        run(programs / "depthnb", *command.split(), **options).stderr for command in [*COMMANDS, "demo"]
    ]
    assert "Compiling" in messages[0] and "Compiling" not in messages[-1], messages
    assert "120 rows form 3 clusters" in (folder / "report.html").read_text(encoding="utf-8")
    assert len((folder / "again.csv").read_bytes().splitlines()) == 121
    run(programs / "python", "-c", ON_DASK, **options)
    print("ok:", run(python, "--version").stdout.strip(), Path(source).name, *pins, flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as wheels:
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", wheels, ROOT)
        installs = [(next(Path(wheels).glob("*.whl")), lowest_versions())]
        if "--lowest" not in sys.argv:
            installs.append((f"git+{ROOT.as_uri()}", []))
        for python in [name for name in sys.argv[1:] if name != "--lowest"] or [sys.executable]:
            for source, pins in installs:
                with TemporaryDirectory() as folder:
                    check(python, source, pins, Path(folder))
