"""Text, tags, times and embeddings in explanations, the report and the command."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score
from test_cli import run  # noqa: F401
from test_column_kinds import GROUPS, TOPICS, columns, table_and_model, texts

import depthnb as dn

rng = np.random.default_rng(0)
VECTORS = pd.DataFrame(rng.normal(size=(3, 64))[GROUPS] + rng.normal(size=(300, 64))).add_prefix("x")


def names_of(model, X):
    return dn.explain(model, X, refit=False).clusters["name"].tolist()


def are_topics(names, labels):
    "Whether each group's cluster is named by that group's words alone."
    found = [set(names[label].lower().split(", ")) for label in labels[[0, 150, 299]]]
    return all(own <= set(words.split()) for own, words in zip(found, TOPICS["english"], strict=True))


@pytest.mark.parametrize(
    "case, pattern",
    [
        ("clock", r"Own around (23:[45]\d|00:[01]\d); Own around 0[78]:\d\d; Own around 1[56]:\d\d"),
        ("dates", r"Own until January 2023; Own around July 2023; Own since January 2024"),
        ("durations", r"Own around (5\d min|1 h.*); Own around [12] h.*; Own around [23] h.*"),
        ("lists", r"Often a\d.*; Often b\d.*; Often c\d.*"),
    ],
)
def test_names_speak_in_the_column_s_units(case, pattern):
    X, model = table_and_model(case)
    assert re.fullmatch(pattern, "; ".join(names_of(model.fit(X), X)))


def test_an_embedding_never_names_a_cluster():
    model = KMeans(3, random_state=0, n_init=3).fit(VECTORS)
    assert all(re.fullmatch(r"Like row \d+", name) for name in names_of(model, VECTORS))
    assert are_topics(names_of(model, VECTORS.assign(body=texts())), model.labels_)
    assert set(names_of(model, VECTORS.assign(plan=GROUPS.astype(str).astype(object) + "st"))) == {
        f"Plan: {group}st" for group in range(3)
    }


def test_text_that_says_nothing_of_the_clusters_does_not_name_them():
    X = pd.DataFrame({"spend": rng.normal(9 * GROUPS), "remark": rng.permutation(texts())})
    assert all("spend" in name for name in names_of(KMeans(3, random_state=0).fit(X[["spend"]]), X))


def test_a_model_of_distances_is_reported(tmp_path):
    distances = cdist(VECTORS[::4], VECTORS[::4])
    dn.write_report(dn.DLCC(similarity="distances").fit(distances), distances, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert page.count("<circle") == 75 and "Like row" in page and "the given distances" in page


def test_the_command_names_topics(run):  # noqa: F811
    bodies = [f"{text} <script>" for text in texts()]
    pd.DataFrame({"ticket": range(301), "body": [*bodies, ""]}).to_csv("tickets.csv", index=False)
    assert "--type body=text" in run("cluster tickets.csv", 1).err
    run("cluster tickets.csv --type body=text --report r.html --model m.dnb -o out.csv")
    labels = pd.read_csv("out.csv")["cluster"].to_numpy()
    assert adjusted_rand_score(GROUPS, labels[:-1]) > 0.95
    page = Path("r.html").read_text(encoding="utf-8")
    assert are_topics(re.findall(r"\d · ([^<]*)</a>", page), labels)
    assert page.count("<circle") == 301 and "&lt;script&gt;</td>" in page
    assert "<script" not in page and "://" not in page
    run("predict m.dnb tickets.csv -o again.csv")
    assert np.array_equal(pd.read_csv("again.csv")["cluster"], labels)


def test_the_command_reads_every_kind_from_a_file_and_from_a_folder(run):  # noqa: F811
    X = pd.DataFrame({name.replace(" ", "_"): cells for name, (cells, _) in columns().items()})
    X.to_csv("all.csv", index=False)
    Path("parts").mkdir()
    for number in range(2):
        X[150 * number : 150 * (number + 1)].to_parquet(f"parts/{number}.parquet", index=False)
    types = "text=text lists=tags written_dates=date dates=date clock=cyclic:24 hours=cyclic:24"
    flags = " ".join(f"--type {own}" for own in types.split())
    run(f"cluster parts {flags} --categories --model m.dnb -o labelled")
    assert "ignored" not in dn.load("m.dnb").column_types_.values() and dn.load("m.dnb").n_features_in_ == 8
    labels = pd.read_parquet("labelled")["cluster"]
    assert adjusted_rand_score(GROUPS, labels) > 0.95
    run("predict m.dnb all.csv -o out.csv")
    assert np.array_equal(pd.read_csv("out.csv")["cluster"], labels)
