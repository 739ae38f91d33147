import numpy as np
import pandas as pd
from samples import blobs

MEASUREMENTS = ["income", "age", "balance"]
GAP_ROWS = [5, 70]


def customers():
    """A generated table with identifiers, text, dates, mixed units and two gaps."""
    X, _ = blobs()
    rows = np.arange(len(X))
    table = pd.DataFrame(
        {
            "id": [f"{row:04d}" for row in rows],
            "name": np.resize(["Zoë", "Smith, Jo", 'A "B" C', "NA", "x;y"], len(X)),
            "joined": pd.date_range("2024-01-01", periods=len(X)).strftime("%Y-%m-%d"),
            "income": (30_000 + 2_000 * X[:, 0]).round(2),
            "age": (35 + 2 * X[:, 1]).round(),
            "balance": X[:, 2].round(3),
        }
    )
    table.loc[GAP_ROWS, "age"] = np.nan
    return table
