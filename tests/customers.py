import numpy as np
import pandas as pd
from samples import blobs
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder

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


def subscribers(n_rows=300, seed=0):
    """A generated table with a category, a flag, gaps and an outcome."""
    rng = np.random.default_rng(seed)
    kind = rng.integers(0, 3, n_rows)
    return pd.DataFrame(
        {
            "customer_id": rng.permutation(10**5)[:n_rows],
            "contract": np.array(["monthly", "yearly", "prepaid"])[(kind + (rng.random(n_rows) < 0.1)) % 3],
            "partner": (rng.random(n_rows) < np.choose(kind, [0.1, 0.9, 0.4])).astype(int),
            "months": rng.poisson(np.choose(kind, [4, 50, 12])),
            "bill": np.where(rng.random(n_rows) < 0.05, np.nan, rng.lognormal(4 - kind, 0.2).round(2)),
            "churn": np.where(rng.random(n_rows) < np.choose(kind, [0.5, 0.05, 0.2]), "Yes", "No"),
        }
    )


def encoded(clusterer):
    """An ordinary pipeline for `subscribers`."""
    numbers = make_pipeline(SimpleImputer(strategy="median"), FunctionTransformer(np.log1p))
    steps = (OneHotEncoder(), ["contract"]), ("passthrough", ["partner"]), (numbers, ["months", "bill"])
    return make_pipeline(make_column_transformer(*steps), clusterer)
