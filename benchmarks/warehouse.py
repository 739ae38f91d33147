"""`to_sql` beside `predict`: their agreement on the business tables in three databases, and the time of a million rows.

`python benchmarks/warehouse.py [ROWS]` needs PostgreSQL's server programs, and the tables in DEPTHNB_DATA.
"""

import sys
import warnings
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from measure import report, seconds

import depthnb as dn
from depthnb.datasets.published import published_folder

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from databases import in_duckdb, in_sqlite, postgres, spoiled

TABLES = ["attrition", "calls", "churn", "companies", "loans", "personality", "quakes", "wages"]


def load(name: str) -> pd.DataFrame:
    return pd.read_csv(published_folder() / "data" / "business" / f"{name}.csv.gz", index_col=0)


def agreement() -> None:
    with postgres() as in_postgres:
        for name in TABLES:
            table = load(name)
            rows = pd.concat([table, spoiled(table)])
            for count in None, 6:
                model = dn.DLCC(n_clusters=count).fit(table)
                labels, shares = model.predict(rows), {}
                for dialect, run in {
                    "duckdb": in_duckdb,
                    "postgres": in_postgres,
                    "sqlite": in_sqlite,
                }.items():
                    found = run(model.to_sql(name, dialect=dialect), rows, name)["cluster"]
                    shares[dialect] = np.mean(found == labels)
                what = f"`{name}`, {model.n_clusters_} clusters: % of rows labelled as by predict"
                detail = ", ".join(f"{dialect} {share:.3%}" for dialect, share in shares.items())
                report(what, 100 * min(shares.values()), at_least=99.9, detail=detail)


def speed(n_rows: int) -> None:
    table = load("churn")
    rows = table.sample(n_rows, replace=True, random_state=0, ignore_index=True)
    with duckdb.connect() as database:
        database.from_df(rows).create("churn")
        for count in None, 6:
            model = dn.DLCC(n_clusters=count).fit(table)
            query = f"SELECT cluster FROM ({model.to_sql('churn')})"
            ours = seconds(lambda query=query: database.execute(query).fetchnumpy())
            python = seconds(partial(model.predict, rows))
            what = f"`churn`, {n_rows:,} rows, {model.n_clusters_} clusters: DuckDB's time over predict's"
            report(what, ours / python, at_most=3, detail=f"{ours:.2f} s; predict {python:.2f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    agreement()
    speed(int(sys.argv[1]) if len(sys.argv) > 1 else 10**6)
