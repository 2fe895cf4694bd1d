"""hnswlib and ScaNN on the vectors that vectors.mjs wrote. Usage: dense.py search|insert DIMENSIONS."""
import json
import sys
import time

import hnswlib
import numpy as np

K = 10


def unit(rows):
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-30)


def read_centred(dimensions):
    """As Kith's cosine metric sees them: at length 1, less their mean, at length 1 again. Zero vectors are left out."""
    raw = np.fromfile("vectors", np.float32).reshape(-1, dimensions)
    rows = np.flatnonzero(raw.any(axis=1))
    vectors = unit(raw[rows])
    return rows, unit(vectors - vectors.mean(axis=0)).astype(np.float32)


def build_hnsw(vectors, room, links, effort):
    index = hnswlib.Index("ip", vectors.shape[1])
    index.init_index(room, links, effort)
    index.add_items(vectors, num_threads=1)
    return index


def compare_searches(rows, vectors):
    queries = np.flatnonzero(np.isin(rows, np.fromfile("vector-queries", np.uint32)))
    truth = []
    for query in queries:
        cosines = vectors @ vectors[query]
        cosines[query] = -2
        # Points that tie with the tenth are as right as it is.
        truth.append(np.flatnonzero(cosines >= np.partition(cosines, -K)[-K] - 1e-6))
    with open("truth.json", "w") as file:
        json.dump([[int(rows[query]), rows[best].tolist()] for query, best in zip(queries, truth)], file)
    batch = vectors[queries]

    def measure(peer, settings, search):
        seconds = []
        for _ in range(3):
            start = time.perf_counter()
            found = search()
            seconds.append(time.perf_counter() - start)
        hits = sum(np.isin(ids[ids != query][:K], best).sum() for query, ids, best in zip(queries, found, truth))
        microseconds = 1e6 * min(seconds) / len(queries)
        return {"peer": peer, "settings": settings, "recall": hits / (K * len(queries)), "microseconds": microseconds}

    results = []
    index = build_hnsw(vectors, len(vectors), 16, 200)
    for ef in [11, 14, 18, 24, 32, 40, 50, 64, 80, 100, 140, 200]:
        index.set_ef(ef)
        results.append(measure("hnswlib", f"M 16, ef {ef}", lambda: index.knn_query(batch, K + 1, num_threads=1)[0]))

    import scann

    tree = scann.scann_ops_pybind.builder(vectors, K + 1, "dot_product").tree(600, 20, training_sample_size=50_000)
    searcher = tree.score_ah(2, anisotropic_quantization_threshold=0.2).reorder(100).build()
    for leaves in [3, 5, 8, 12, 20, 30, 50, 80]:
        for rescored in [30, 60, 120, 250]:
            search = lambda: searcher.search_batched(batch, K + 1, rescored, leaves)[0]
            results.append(measure("ScaNN", f"{leaves} of 600 leaves, {rescored} rescored", search))
    return results


def time_inserts(vectors):
    """At half of its default construction effort."""
    last = 10_000
    index = build_hnsw(vectors[:-last], len(vectors), 16, 100)
    start = time.perf_counter()
    index.add_items(vectors[-last:], num_threads=1)
    return {"settings": "M 16, ef_construction 100", "perSecond": last / (time.perf_counter() - start)}


rows, vectors = read_centred(int(sys.argv[2]))
print(json.dumps(compare_searches(rows, vectors) if sys.argv[1] == "search" else time_inserts(vectors)))
