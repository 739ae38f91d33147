"""Reading and writing a million-row CSV, against pandas on the same files; and the demo's start-up."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measure import report, seconds

import depthnb as dn
from depthnb.files.writing import write_table

N_ROWS = 1_000_000


def tables() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(0)
    mixed = {
        "id": np.char.zfill(np.arange(N_ROWS).astype(str), 8),
        "town": rng.choice(["Århus", "Lyon", "Porto, Norte"], N_ROWS),
        "day": rng.choice(pd.date_range("2024-01-01", periods=365).strftime("%Y-%m-%d"), N_ROWS),
        "age": np.where(rng.random(N_ROWS) < 0.01, np.nan, rng.integers(18, 90, N_ROWS)),
        "income": rng.lognormal(10, 1, N_ROWS).round(2),
        "visits": rng.poisson(3, N_ROWS),
    }
    return {
        "4 columns of numbers": pd.DataFrame(rng.normal(size=(N_ROWS, 4)).round(6)).add_prefix("x"),
        "row numbers and 2 columns": pd.DataFrame(rng.normal(size=(N_ROWS, 2))).add_prefix("x").reset_index(),
        "codes, text, dates, numbers and gaps": pd.DataFrame(mixed),
    }


def compare(what: str, ours: float, peer: float, limit: float, name: str = "pandas") -> None:
    report(what, ours / peer, at_most=limit, detail=f"{ours:.2f} s; {name} {peer:.2f} s")


def main() -> None:
    with TemporaryDirectory() as folder:
        source, target = Path(folder, "in.csv"), Path(folder, "out.csv")
        for name, table in tables().items():
            table.to_csv(source, index=False)
            times = [seconds(partial(read, source), 5) for read in (dn.read_table, pd.read_csv)]
            compare(f"Read a million rows ({name}): time over pandas'", *times, limit=2)
            ours = seconds(partial(write_table, dn.read_table(source), target), 2)
            peer = seconds(partial(pd.read_csv(source).to_csv, target, index=False), 2)
            compare(f"Write a million rows ({name}): time over pandas'", ours, peer, limit=2)

    def python(*arguments: str) -> float:
        return seconds(partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True))

    demo, importing = python("-m", "depthnb", "demo"), python("-c", "import sklearn.cluster")
    compare("A second `depthnb demo`: time over importing sklearn.cluster", demo, importing, 3, "the import")


if __name__ == "__main__":
    main()
