"""The sparse engines on the embeddings that index.mjs wrote, top 100. Usage: sparse.py FOLDER [PEER...]."""
import json
import sys
import tempfile
import time

import numpy as np
import scipy.sparse

TOP = 100
QUERIES = 1000

folder = sys.argv[1]
rows, terms, queries = (np.fromfile(f"{folder}/{name}", np.uint32) for name in ["rows", "terms", "queries"])
points = scipy.sparse.csr_matrix((np.fromfile(f"{folder}/weights", np.uint8).astype(np.float32), terms, rows))
# Some peers take an hour to build over every bucket, so all get only those that the queries have. The answers are the
# same, and they have less to hold and read than Kith does.
points = points[:, np.unique(points[queries[:QUERIES]].indices)].sorted_indices()
postings = points.T.tocsr()
batch = points[queries[:QUERIES]]
batch = batch[np.diff(batch.indptr) > 0]
exact = [batch[i] @ postings for i in range(batch.shape[0])]


def entries(matrix):
    for start, end in zip(matrix.indptr, matrix.indptr[1:]):
        yield matrix.indices[start:end], matrix.data[start:end]


def recall_of(found):
    """A point that ties with the last of the best is as right as it is."""
    hits = wanted = 0
    for ids, dots in zip(found, exact):
        count = min(TOP, dots.nnz)
        best = dots.indices[dots.data >= np.partition(dots.data, -count)[-count]]
        hits += np.isin(np.unique(ids), best).sum()
        wanted += count
    return hits / wanted


def scipy_settings():
    def search():
        return [ids[np.argpartition(-dots, TOP)[:TOP]] if len(ids) > TOP else ids for ids, dots in entries(batch @ postings)]

    yield "one product for all queries, then argpartition", search, lambda found: found


def sindi_settings():
    import pyvsag

    asked = [(np.array([0, len(ids)], np.uint32), ids.astype(np.uint32), values) for ids, values in entries(batch)]
    for window in [20_000, 60_000]:
        shape = {"use_reorder": False, "doc_prune_ratio": 0.0, "window_size": window, "term_id_limit": points.shape[1] + 1}
        index = pyvsag.Index("sindi", json.dumps({"dtype": "sparse", "metric_type": "ip", "dim": 1024, "index_param": shape}))
        index.build(points.indptr.astype(np.uint32), points.indices.astype(np.uint32), points.data, np.arange(points.shape[0]))
        for pruned in [0.0, 0.05, 0.2]:
            options = json.dumps({"sindi": {"query_prune_ratio": pruned, "n_candidate": TOP}})
            search = lambda: [index.knn_search(*query, TOP, options) for query in asked]
            ids_in = lambda found: [next(part for part in pair if part.dtype == np.int64) for pair in found]
            yield f"window {window}, query pruned by {pruned}", search, ids_in


def seismic_settings():
    import seismic

    def write(matrix, name):
        with open(f"{folder}/{name}", "wb") as file:
            file.write(np.uint32(matrix.shape[0]).tobytes())
            for ids, values in entries(matrix):
                # It keeps weights as 16-bit floats, whose range the dot products must stay within.
                file.write(np.uint32(len(ids)).tobytes() + ids.astype(np.uint32).tobytes() + (values / 256).tobytes())
        return f"{folder}/{name}"

    kind = seismic.SeismicIndexRaw if points.shape[1] < 2**16 else seismic.SeismicIndexRawLV
    index = kind.build(write(points, "seismic-points"), n_postings=3500, summary_energy=0.6)
    path = write(batch, "seismic-queries")
    for cut, heap in [(10, 0.7), (30, 0.7), (100, 0.7), (30, 0.2), (100, 0.2), (100, 0.01)]:
        search = lambda: index.batch_search(path, TOP, cut, heap, 0, True, 1)
        yield f"query_cut {cut}, heap_factor {heap}", search, lambda found: [[id for _, id in one] for one in found]


def qdrant_settings():
    import qdrant_edge as qdrant

    vector = lambda ids, values: qdrant.SparseVector(ids.tolist(), values.tolist())
    with tempfile.TemporaryDirectory() as path:
        optimizers = qdrant.EdgeOptimizersConfig(default_segment_number=1, indexing_threshold=1)
        sparse = {"v": qdrant.EdgeSparseVectorParams(on_disk=False)}
        shard = qdrant.EdgeShard.create(path, qdrant.EdgeConfig(sparse_vectors=sparse, optimizers=optimizers, max_search_threads=1))
        for start in range(0, points.shape[0], 5000):
            some = enumerate(entries(points[start : start + 5000]), start)
            shard.update(qdrant.UpdateOperation.upsert_points([qdrant.Point(id, {"v": vector(*entry)}) for id, entry in some]))
        shard.optimize()
        requests = [qdrant.QueryRequest(TOP, query=qdrant.Query.Nearest(vector(*entry), using="v")) for entry in entries(batch)]
        asked = qdrant.QueryBatchRequest(requests)
        yield "one optimised segment in memory", lambda: shard.query_batch(asked), lambda found: [[p.id for p in one] for one in found]
        shard.close()


peers = {"SciPy": scipy_settings, "SINDI": sindi_settings, "Seismic": seismic_settings, "Qdrant": qdrant_settings}
results = []
for peer in sys.argv[2:] or peers:
    print(f"measuring {peer}", file=sys.stderr)
    try:
        for settings, search, ids_in in peers[peer]():
            seconds = []
            while len(seconds) < 3 and sum(seconds) < 2:
                start = time.perf_counter()
                found = search()
                seconds.append(time.perf_counter() - start)
            microseconds = 1e6 * min(seconds) / len(exact)
            results.append({"peer": peer, "settings": settings, "recall": recall_of(ids_in(found)), "microseconds": microseconds})
    except Exception as error:
        results.append({"peer": peer, "failure": f"{type(error).__name__}: {error}"})
print("\n" + json.dumps(results))
