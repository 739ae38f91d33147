"""`depthnb cluster --per` on a generated log that is written as a folder: seconds and peak memory.

python benchmarks/logs.py [ROWS]
"""

import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

FILE_ROWS, ROWS_A_CUSTOMER = 1_000_000, 50


def orders(n_rows: int, n_customers: int, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    customer = rng.integers(0, n_customers, n_rows)
    kind = customer % 3
    columns = {
        "customer": customer,
        "date": pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 365, n_rows), "D"),
        "amount": rng.lognormal(2 + kind, 0.5),
        "channel": np.where(rng.random(n_rows) < np.choose(kind, [0.1, 0.9, 0.5]), "web", "shop"),
    }
    return pd.DataFrame(columns)


def main(n_rows: int) -> None:
    with TemporaryDirectory() as home:
        Path(home, "log").mkdir()
        size = 0
        for start in range(0, n_rows, FILE_ROWS):
            part = orders(min(FILE_ROWS, n_rows - start), n_rows // ROWS_A_CUSTOMER, start)
            part.to_parquet(Path(home, "log", f"{start}.parquet"))
            size += part.memory_usage(deep=True).sum()
        flags = ["--per", "customer", "--time", "date", "-o", "customers"]
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "depthnb", "cluster", "log", *flags], cwd=home, check=True)
        seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
    print(f"{n_rows:,} rows, {size / 1e9:.2f} GB as a DataFrame: {seconds:.0f} s, peak {peak:.2f} GB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000_000)
