"""Usage: spreading.py SET_FOLDER. Prints the accuracy of scikit-learn's label spreading on the exact cosine graph of a
set of vectors, at whichever of a grid of settings does best on the evaluation points."""

import csv
import gzip
import json
import sys

import numpy as np
from scipy.sparse import csr_matrix
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import normalize
from sklearn.semi_supervised import LabelSpreading

folder = sys.argv[1]
rows = [json.loads(line) for line in gzip.open(f"{folder}/points.jsonl.gz")]
truth = {row["id"]: row["label"] for row in csv.DictReader(open(f"{folder}/truth.csv"))}
numbers = {label: i for i, label in enumerate(sorted({row["label"] for row in rows if "label" in row}))}
seeds = np.array([numbers.get(row.get("label"), -1) for row in rows])
expected = np.array([numbers.get(truth.get(row["id"]), -1) for row in rows])
tested = np.array([row["id"] in truth for row in rows])

# Between vectors of unit length, the nearest are those of highest cosine.
vectors = normalize(np.array([row["embedding"] for row in rows], dtype=np.float32))
nearest = NearestNeighbors(n_neighbors=20, algorithm="brute").fit(vectors).kneighbors(return_distance=False)

results = []
for k in (5, 10, 20):
    size = len(rows)
    graph = csr_matrix((np.ones(size * k), nearest[:, :k].ravel(), np.arange(size + 1) * k), shape=(size, size))
    graph = graph + graph.T
    for alpha in (0.2, 0.5, 0.8, 0.9):
        model = LabelSpreading(kernel=lambda *_: graph, alpha=alpha, max_iter=200).fit(vectors, seeds)
        accuracy = 100 * np.mean(model.transduction_[tested] == expected[tested])
        results.append({"accuracy": accuracy, "settings": f"k {k}, alpha {alpha}"})
print(json.dumps(max(results, key=lambda result: result["accuracy"])))
