"""Metadata routing, cross-validation, and saving what they leave in a model."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import sklearn
from scipy.spatial.distance import pdist, squareform
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.model_selection import GridSearchCV, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import depthnb as dn

GROUPS = np.arange(150) % 3
X = np.random.default_rng(0).normal(9 * np.eye(3)[GROUPS])


@pytest.fixture
def routing():
    with sklearn.config_context(enable_metadata_routing=True):
        yield


def test_a_pipeline_is_scored_and_searched_under_routing(routing):
    pipeline = make_pipeline(StandardScaler(), dn.DLCC())
    search = GridSearchCV(pipeline, {"dlcc__n_clusters": [2, 3]}, cv=2, error_score="raise").fit(X)
    assert search.best_params_ == {"dlcc__n_clusters": 3}


def test_a_weight_in_the_score_is_a_repeat():
    model, weights = dn.DLCC().fit(X), np.arange(150) % 4
    expected = pytest.approx(model.score(X.repeat(weights, axis=0)))
    assert model.score(X, sample_weight=weights) == expected
    assert model.score(da.from_array(X, (40, 3)), sample_weight=weights) == expected


@pytest.mark.filterwarnings("ignore:known_labels names rows")
def test_each_fold_takes_its_own_known_labels(routing, tmp_path):
    model, known = dn.DLCC().set_fit_request(known_labels=True), {0: "early", 149: "late"}
    folds = cross_validate(
        model, pd.DataFrame(X), cv=2, params={"known_labels": known}, return_estimator=True
    )
    assert [{*fold.names_} & {"early", "late"} for fold in folds["estimator"]] == [{"late"}, {"early"}]
    dn.save(folds["estimator"][0], tmp_path / "model.dnb")
    assert dn.load(tmp_path / "model.dnb").get_metadata_routing().fit.requests["known_labels"] is True


def test_a_pipeline_of_words_is_saved(tmp_path):
    rng, words = np.random.default_rng(0), np.array([f"word{number}" for number in range(24)]).reshape(3, 8)
    texts = [" ".join(rng.choice(words[group], 6)) for group in GROUPS]
    pipeline = make_pipeline(TfidfVectorizer(stop_words="english"), dn.DLCC()).fit(texts)
    with pytest.warns(UserWarning, match="min_df=5"):
        dn.save(pipeline, tmp_path / "model.dnb")
    assert np.array_equal(dn.load(tmp_path / "model.dnb").predict(texts), pipeline[-1].labels_)
    with pytest.raises(ValueError, match="opens no files"):
        dn.save(pipeline.set_params(tfidfvectorizer__input="filename"), tmp_path / "model.dnb")


def test_a_vector_from_pdist_is_clustered_as_its_matrix():
    model = dn.DLCC(similarity="distances")
    assert np.array_equal(model.fit_predict(pdist(X)), model.fit_predict(squareform(pdist(X))))
