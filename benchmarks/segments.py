"""How well segments last: calibration, drift's false alarms, updates and known labels.

Usage: python benchmarks/segments.py [calibration] [drift] [update] [known]
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix

import depthnb as dn
from depthnb.cluster.dlcc.labelling import fitted_clustering
from depthnb.datasets.published import published_folder


def touching_groups(seed, n_rows=None):
    """Two to five groups of unequal size and shape in 2 to 20 columns, from touching to well apart."""
    rng = np.random.default_rng(seed)
    count, width = rng.integers(2, 6), rng.choice([2, 2, 3, 5, 10, 20])
    centres = rng.normal(size=(count, width))
    apart = np.linalg.norm(centres[:, None] - centres, axis=2) + np.diag(np.full(count, np.inf))
    centres *= rng.uniform(2, 5) / apart.min()
    shapes = np.eye(width) + rng.normal(0, rng.uniform(0, 0.5) / width**0.5, (count, width, width))
    shares, tails = rng.dirichlet(np.full(count, 8)), rng.choice([6, 100])
    n_rows = n_rows or rng.choice([200, 600, 2_000]) + 1_000
    truth = rng.choice(count, n_rows, p=shares)
    noise = np.einsum("ij,ijk->ik", rng.standard_t(tails, (n_rows, width)), shapes[truth])
    return centres[truth] + noise, truth


def judged_rows(seeds):
    """For 1,000 new rows of each table: the evidence, the stated probability, and whether the label is right."""
    parts = []
    for seed in seeds:
        X, truth = touching_groups(seed)
        model = dn.DLCC(n_clusters=int(truth.max()) + 1).fit(X[1_000:])
        new, truth = X[:1_000], truth[:1_000]
        labels, predictor = model.predict(new), fitted_clustering(model).predictor
        if adjusted_rand_score(truth, labels) < 0.3 or labels.max() != truth.max():
            continue  # other groups were found, and no row's label is right or wrong
        classes = linear_sum_assignment(contingency_matrix(labels, truth), maximize=True)[1]
        evidence = predictor.borders()[0].evidence(predictor.view.place(new), labels)[0]
        parts.append((evidence, model.predict_proba(new).max(axis=1), classes[labels] == truth))
    return [np.concatenate(part) for part in zip(*parts, strict=True)]


def calibration():
    evidence, _, is_right = judged_rows(range(60))
    fit = LogisticRegression(C=100).fit(evidence, is_right)
    print("Fitted intercept and slopes:", fit.intercept_.round(2), fit.coef_[0].round(2))
    _, stated, is_right = judged_rows(range(100, 130))
    bins = pd.cut(stated, [0, 0.55, 0.65, 0.75, 0.85, 0.95, 0.99, 1])
    table = pd.DataFrame({"stated": stated, "right": is_right}).groupby(bins, observed=True)
    print(table.mean().assign(rows=table.size()).round(3))


def drift():
    for n_rows, n_models, n_tables in (500, 10, 10), (500_000, 2, 10):
        alarms = 0
        for seed in range(n_models):
            X = touching_groups(seed, n_rows * 4 if n_rows > 500 else n_rows * (n_tables + 1))[0]
            table = pd.DataFrame(X).add_prefix("x").assign(kind=np.digitize(X[:, 0], [-1, 0, 1]).astype(str))
            model, rest = dn.DLCC(compute_labels=False).fit(table[:n_rows]), table[n_rows:]
            for draw in range(n_tables):
                alarms += model.drift(rest.sample(n_rows, random_state=draw))["drifted"].any()
        print(f"{n_rows:,} unchanged rows: {alarms} alarms in {n_models * n_tables} tables")


def update():
    sys.path.append(str(Path(__file__).parent.parent / "tests"))
    from years import followed, year

    table = pd.read_csv(published_folder() / "data/business/churn.csv.gz").drop(columns=["rownames", "churn"])
    first, second = table[::2], table[1::2]
    model = dn.DLCC(n_clusters=(4, 6)).fit(first)
    dearer = second.assign(monthly_charges=1.25 * second["monthly_charges"])
    for name, rows in {"the other half": second, "the whole": table, "prices up 25%": dearer}.items():
        later = model.update(rows)
        kept = np.mean(later.names_[later.predict(first)] == model.names_[model.labels_])
        print(f"Updated on {name}: {kept:.1%} of the first half keep their name")

    months = pd.concat([followed(year(seed)) for seed in range(100)])
    print("100 generated years, by what happened in the month:")
    print(months.groupby("event").mean().round(3))

    loans = pd.read_csv(published_folder() / "data/business/loans.csv.gz").drop(columns="rownames")
    january, *later = (loans[loans["issue_month"] == f"{name}-2018"] for name in ("Jan", "Feb", "Mar"))
    model = dn.DLCC(n_clusters=5, column_types={"loan_status": "outcome"}).fit(january)
    for rows in later:
        before, model = model.names_[model.predict(rows)], model.update(rows)
        kept = np.mean(model.names_[model.labels_] == before)
        changes = model.changes_["change"].value_counts().to_dict()
        print(f"Loans of {rows['issue_month'].iloc[0]}: {changes}; {kept:.1%} keep last month's name")


def known():
    scores = []
    for path in sorted((published_folder() / "data/tables").glob("*/*")):
        if path.parent.name not in ("measured", "varied") or not path.name.endswith((".csv.gz", ".npz")):
            continue
        if path.suffix == ".npz":
            with np.load(path) as file:
                X, truth = pd.DataFrame(file["X"].astype(float)).add_prefix("x"), file["label"].astype(str)
        else:
            X = pd.read_csv(path, keep_default_na=False, na_values=[""], dtype={"label": str})
            truth = X.pop("label").to_numpy(str)
        shown = pd.Series(truth).sample(frac=1, random_state=0).loc[lambda s: s != "noise"]
        shown = shown.groupby(shown).head(5)
        others = ~X.index.isin(shown.index) & (truth != "noise")
        labels = dn.DLCC().fit(X, known_labels=shown).labels_
        scores.append((path.parent.name, adjusted_rand_score(truth[others], labels[others])))
        print(path.name, round(scores[-1][1], 2), labels.max() + 1, shown.nunique(), flush=True)
    scores = pd.DataFrame(scores, columns=["family", "ARI"])
    print(scores.groupby("family").mean().round(3), f"All: {scores['ARI'].mean():.3f}", sep="\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (calibration, drift, update, known)}
    for name in sys.argv[1:] or parts:
        parts[name]()
