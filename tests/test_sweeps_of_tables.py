"""Sweeps and stability on tables with categories, gaps and weights."""

import numpy as np
import pytest
from customers import encoded, subscribers
from sklearn.cluster import KMeans

import depthnb as dn

TABLE = subscribers().drop(columns=["customer_id", "churn"])
GRID = {"n_clusters": [3, 6]}


@pytest.mark.parametrize("scoring", ["expected_ari", "dc", "silhouette", "calinski_harabasz", "stability"])
def test_each_score_takes_categories_and_gaps_in_any_order(scoring):
    result = dn.sweep(dn.DLCC(), TABLE, GRID, scoring)
    renamed = TABLE.assign(contract=TABLE["contract"].str[::-1])[::-1]
    assert result.table["score"].notna().all()
    assert np.allclose(
        dn.sweep(dn.DLCC(), renamed, GRID, scoring).table["score"], result.table["score"], rtol=0.05
    )
    assert np.array_equal(result.best_estimator_.labels_, dn.DLCC(**result.best_params_).fit_predict(TABLE))


def test_only_the_settings_that_need_numbers_fail():
    errors = dn.sweep(dn.DLCC(), TABLE, {"strategy": ["auto", "min"]}, "silhouette").table["error"]
    assert errors[0] is None and "text in column 'contract'" in errors[1]
    with pytest.raises(ValueError, match="text in column 'contract'"):
        dn.sweep(KMeans(), TABLE, GRID)
    piped = dn.sweep(encoded(KMeans(random_state=0)), TABLE, {"kmeans__n_clusters": [2, 3]}, "silhouette")
    assert piped.table["score"].notna().all()


def test_column_types_name_the_columns_of_a_numeric_table():
    numbers = TABLE.dropna().assign(contract=lambda table: table["contract"].factorize()[0])
    result = dn.sweep(dn.DLCC(column_types={"contract": "category"}), numbers, GRID)
    assert (
        result.table["score"].notna().all() and result.best_estimator_.column_types_["contract"] == "category"
    )


def test_a_weight_is_a_repeat():
    weights = np.random.default_rng(0).integers(0, 3, len(TABLE))
    weighted = dn.sweep(dn.DLCC(), TABLE, GRID, "silhouette", sample_weight=weights)
    repeated = dn.sweep(dn.DLCC(), TABLE.loc[TABLE.index.repeat(weights)], GRID, "silhouette")
    assert np.allclose(weighted.table["score"], repeated.table["score"])


def test_a_checkpoint_knows_each_cell_and_the_weights(tmp_path):
    def run(table, **options):
        return dn.sweep(dn.DLCC(), table, GRID, "silhouette", checkpoint=tmp_path, **options).table

    assert run(TABLE).equals(run(TABLE.copy()))
    edited = TABLE.copy()
    edited.loc[150, "contract"] = "weekly"
    for table, options in (edited, {}), (TABLE, {"sample_weight": np.full(len(TABLE), 2)}):
        with pytest.raises(ValueError, match="different data"):
            run(table, **options)


def test_stability_takes_categories_gaps_and_weights():
    stability = dn.metrics.cluster_stability(
        dn.DLCC(n_clusters=3), TABLE, sample_weight=np.resize([1, 2], len(TABLE))
    )
    assert stability.shape == (3,) and stability.min() > 0.6
