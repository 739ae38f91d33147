"""From texts to named topics, beside BERTopic with the same model. Needs `pip install ".[text]" bertopic`.

Usage: text.py [TABLE ...], with the tables in DEPTHNB_DATA's data/tables/texts. Each job has a process of its
own, and its time includes the imports, loading the model and embedding the texts.
"""

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import pandas as pd
from measure import report
from sklearn.metrics import adjusted_rand_score

from depthnb.datasets.published import published_folder

MODEL = "sentence-transformers/all-MiniLM-L6-v2"
Topics = tuple[list[int], list[str]]  # each text's label, and the topics' names


def by_words(texts: pd.DataFrame, text_model: str | None = None) -> Topics:
    import depthnb as dn

    model = dn.DLCC(column_types={"text": "text"}, text_model=text_model).fit(texts)
    return list(model.labels_), list(dn.explain(model, texts).clusters["name"])


def by_model(texts: pd.DataFrame) -> Topics:
    return by_words(texts, MODEL)


def bertopic(texts: pd.DataFrame) -> Topics:
    from bertopic import BERTopic

    model = BERTopic(embedding_model=MODEL)
    labels, _ = model.fit_transform(texts["text"].tolist())
    return labels, list(model.get_topic_info().query("Topic >= 0")["Name"])


def timed(job: Callable[[pd.DataFrame], Topics], texts: pd.DataFrame) -> tuple[Topics, float]:
    start = time.process_time()
    return job(texts), time.process_time() - start


def main(names: list[str]) -> None:
    for name in names or ["banking", "ag_news", "stackoverflow"]:
        table = pd.read_csv(published_folder() / f"data/tables/texts/{name}.csv.gz", keep_default_na=False)
        for job in by_words, by_model, bertopic:
            with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
                (labels, topics), seconds = pool.submit(timed, job, table[["text"]]).result()
            detail = f"{len(topics)} topics, {labels.count(-1)} texts in none, {seconds:.0f} CPU-seconds"
            report(f"{name}, {job.__name__}: ARI", adjusted_rand_score(table["label"], labels), detail=detail)


if __name__ == "__main__":
    main(sys.argv[1:])
