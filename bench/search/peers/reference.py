"""Usage: reference.py MODEL_ONNX TOKENIZER_JSON. Prints test/fixtures/minilm.json: the vectors that the Rust tokenizers and
Python's ONNX Runtime give under all-MiniLM-L6-v2's own recipe, which is the mean of the first 256 tokens."""

import json
import sys

import numpy as np
import onnxruntime
from tokenizers import Tokenizer

TEXTS = [
    ("A wireless mouse with a long battery life.", 1),
    ("Crème brûlée, naïve café: 東京 🍕 PS-LX350H", 1),
    ("a", 1),
    ("The committee met again on Tuesday, and settled nothing. ", 40),
]

session = onnxruntime.InferenceSession(sys.argv[1])
tokenizer = Tokenizer.from_file(sys.argv[2])
tokenizer.no_padding()
tokenizer.enable_truncation(256)
rows = []
for text, times in TEXTS:
    ids = np.array([tokenizer.encode(text * times).ids])
    (states,) = session.run(None, {"input_ids": ids, "attention_mask": ids * 0 + 1, "token_type_ids": ids * 0})
    mean = states[0].mean(axis=0)
    rows.append({"text": text, "times": times, "start": [round(float(x), 6) for x in (mean / np.linalg.norm(mean))[:24]]})
print(json.dumps(rows, ensure_ascii=False))
