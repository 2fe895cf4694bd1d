"""Checks Kith's ONNX files, and converts a random forest trained on its matrix. Run by interop.mjs."""

import json
import sys
from pathlib import Path

import numpy as np
import onnx
from skl2onnx import to_onnx
from sklearn.ensemble import RandomForestClassifier

folder = Path(sys.argv[1])
for family in sys.argv[2:]:
    onnx.checker.check_model(onnx.load(folder / f"{family}.onnx"), full_check=True)

targets = np.fromfile(folder / "targets", np.uint8).astype(int)
values = np.fromfile(folder / "values", np.float32).reshape(len(targets), -1)
forest = RandomForestClassifier(50, max_depth=12, random_state=0).fit(values, targets)
model = to_onnx(forest, values[:1], options={"zipmap": False}, target_opset={"": 17, "ai.onnx.ml": 3})
(folder / "forest.onnx").write_bytes(model.SerializeToString())
(folder / "scores.json").write_text(json.dumps(forest.predict_proba(values[:2000])[:, 1].tolist()))
