"""A default model holds centres and summaries: nothing in its file is, or gives back, a user's row."""

import io
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import make_moons
from sklearn.feature_extraction.text import CountVectorizer

import depthnb as dn
from depthnb.cluster.dlcc.labelling import fitted_clustering
from depthnb.cluster.fitted.centres import centre_groups, prototype_groups


def stored(model, folder):
    """The bytes of the saved and of the pickled model, and the saved one's arrays."""
    dn.save(model, folder / "model.dnb")
    with zipfile.ZipFile(folder / "model.dnb") as archive:
        arrays = [
            np.load(io.BytesIO(archive.read(name))) for name in archive.namelist() if name.endswith(".npy")
        ]
    return (folder / "model.dnb").read_bytes() + pickle.dumps(model), arrays


def customers(n_rows=400):
    rng, kind = np.random.default_rng(0), np.arange(n_rows) % 3
    words = np.array([[f"{topic}{letter}" for letter in "abcdefgh"] for topic in ("sea", "hill", "town")])
    texts = [" ".join(rng.choice(words[own], 5)) for own in kind]
    table = pd.DataFrame(
        {
            "account": [f"PLANTEDid{row}" for row in range(n_rows)],
            "note": [f"PLANTEDnote{row % 7}" for row in range(n_rows)],
            "body": [text + " plantedpassword" * (row < 4) for row, text in enumerate(texts)],
            "tags": [f"t{own};u{own}" + ";plantedtag" * (row < 4) for row, own in enumerate(kind)],
            "spend": np.where(rng.random(n_rows) < 0.1, np.nan, rng.normal(9 * kind)),
            "visits": rng.normal(9 * (kind == 1)),
        },
        [f"planted{row}@example.org" for row in range(n_rows)],
    )
    table.iloc[5, -1] = 123456.789
    return table, kind


def test_no_planted_value_is_in_the_file(tmp_path):
    table, kind = customers()
    model = dn.DLCC(column_types={"note": "ignored", "body": "text", "tags": "tags"})
    model.fit(table, known_labels={table.index[row]: f"kind {kind[row]}" for row in range(9)})
    for other in model, model.split(0), model.update(table):
        content = stored(other, tmp_path)[0]
        assert b"planted" not in content.lower() and b"123456.789" not in content
        assert (
            np.float64(123456.789).tobytes() not in content
            and np.float32(123456.789).tobytes() not in content
        )


def rows_found(rows, arrays):
    """How many of `rows` stand in one of `arrays`, by rows or by columns."""
    found, width = np.zeros(len(rows), bool), rows.shape[1]
    for array in arrays:
        if array.dtype.kind == "f" and array.size and array.size % width == 0:
            for points in array.reshape(-1, width), array.reshape(width, -1).T:
                found |= cdist(rows, np.nan_to_num(points, posinf=0)).min(axis=1) < 1e-5
    return found.sum()


@pytest.mark.parametrize("n_rows", [24, 300])
@pytest.mark.parametrize("similarity", ["auto", "cosine", "euclidean"])
def test_no_row_is_in_the_file_unless_the_method_needs_them(tmp_path, similarity, n_rows):
    rng = np.random.default_rng(0)
    X = rng.normal(6 * np.eye(5)[np.arange(n_rows) % 3])
    model = dn.DLCC(similarity=similarity).fit(X)
    forms = X, fitted_clustering(model).predictor.view.place(X), X / np.linalg.norm(X, axis=1, keepdims=True)
    n_found = max(rows_found(form, stored(model, tmp_path)[1]) for form in forms)
    assert n_found == (n_rows if similarity == "euclidean" else 0)


def test_a_word_that_few_texts_use_leaves_no_trace_in_a_model_of_counts(tmp_path):
    texts = customers()[0]["body"]
    counter = CountVectorizer().fit(texts)
    counts, word = sparse.csr_array(counter.transform(texts)), counter.vocabulary_["plantedpassword"]
    arrays = stored(dn.DLCC(similarity="cosine").fit(counts), tmp_path)[1]
    by_word = [array for array in arrays if array.shape[:1] == counts.shape[1:] and array.dtype.kind == "f"]
    assert len(by_word) > 2 and all(abs(array[word]).max() < 1e-12 for array in by_word)


@settings(max_examples=30)
@given(st.integers(0, 999), st.integers(1, 200), st.integers(1, 6))
def test_every_centre_and_prototype_stands_for_five_rows_or_a_whole_cluster(seed, n_rows, count):
    rng = np.random.default_rng(seed)
    points, labels = (
        rng.normal(size=(n_rows, 2)).round(1),
        np.unique(rng.integers(count, size=n_rows), return_inverse=True)[1],
    )
    groups = centre_groups(points, labels, np.zeros(n_rows))
    for own in groups, prototype_groups(points, groups, labels, [rng.integers(2, size=n_rows)]):
        assert (np.bincount(own)[own] >= np.minimum(5, np.bincount(labels)[labels])).all()
        assert pd.Series(labels).groupby(own).nunique().max() == 1


def test_a_loaded_model_does_everything_without_its_rows(tmp_path):
    X = make_moons(600, noise=0.05, random_state=0)[0]
    dn.save(fitted := dn.DLCC().fit(X), tmp_path / "model.dnb")
    model = dn.load(tmp_path / "model.dnb")
    assert 2 < len(fitted_clustering(model).predictor.centres.points) < 30
    assert model.explanation_ == fitted.explanation_ and model.confidence_ == fitted.confidence_
    for other in model, model.split(0), model.recut(5), model.adopt(model.alternatives_[0]), model.update(X):
        labels, depths, scores = other.score_rows(X)
        assert np.array_equal(labels, other.labels_) and np.array_equal(
            other.predict_proba(X).argmax(axis=1), labels
        )
        assert np.allclose([depths, scores], [other.depth_, other.outlier_scores_])
        assert not other.drift(X)["drifted"].any()
