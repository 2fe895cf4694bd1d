"""Usage: link.py SET_FOLDER. Prints Splink's clusters at several thresholds, from a model that it fits with no labels.
Cleaning, comparisons and blocking are written for each set, as its users would."""

import gzip
import json
import os
import re
import sys
import unicodedata
from collections import Counter

import pyarrow as pa
import splink.comparison_library as cl
from splink import DuckDBAPI, Linker, SettingsCreator, block_on


def words(text):
    plain = "".join(c for c in unicodedata.normalize("NFKD", text or "") if not unicodedata.combining(c))
    return re.findall(r"\w+", plain.lower())


def people(rows):
    names = ["given_name", "surname", "address_1", "address_2", "suburb"]
    codes = ["street_number", "postcode", "date_of_birth", "soc_sec_id"]
    records = [{key: row.get(key) for key in ["id", "state", *names, *codes]} for row in rows]
    comparisons = [
        cl.ForenameSurnameComparison("given_name", "surname"),
        *(cl.JaroWinklerAtThresholds(key).configure(term_frequency_adjustments=True) for key in names[2:]),
        *(cl.DamerauLevenshteinAtThresholds(key).configure(term_frequency_adjustments=True) for key in codes),
        cl.ExactMatch("state").configure(term_frequency_adjustments=True),
    ]
    blocks = [block_on(key) for key in names + codes[1:]]
    sure = [block_on("soc_sec_id"), block_on("given_name", "surname", "date_of_birth")]
    return records, comparisons, blocks, sure, [block_on("date_of_birth"), block_on("postcode")]


def seconds(text):
    numbers = [int(digits) for digits in re.findall(r"\d+", text or "")]
    if re.fullmatch(r"\d+\.\d+", text or ""):
        return round(float(text) * 60)
    if len(numbers) == 2:
        return numbers[0] * 60 + numbers[1]
    return None if len(numbers) != 1 else numbers[0] if numbers[0] < 5000 else round(numbers[0] / 1000)


def shares(column, bounds):
    """Levels by the share of the shorter list of words that the other has too."""
    share = f"len(list_intersect({column}_l, {column}_r)) / least(len({column}_l), len({column}_r))"
    levels = [{"sql_condition": f"{column}_l is null or {column}_r is null", "is_null_level": True}]
    levels += [{"sql_condition": f"{share} >= {bound}"} for bound in bounds] + [{"sql_condition": "else"}]
    return cl.CustomComparison(output_column_name=column, comparison_levels=levels)


def songs(rows):
    # Sources run the artist and the album into the title, so the words of the three are also compared together.
    texts = [set(words(" ".join(row.get(key) or "" for key in ("title", "artist", "album")))) for row in rows]
    counts = Counter(word for text in texts for word in text)
    records = []
    for row, text in zip(rows, texts):
        shared = sorted((word for word in text if counts[word] > 1), key=lambda word: (counts[word], word))
        track, year = re.search(r"\d+", row.get("number") or ""), re.search(r"\d{4}|\d\d", row.get("year") or "")
        records.append({
            "id": row["id"],
            "text": sorted(text) or None,
            "title": sorted({word for word in words(row.get("title")) if not word.isdigit()}) or None,
            "rare": [word for word in shared[:4] if counts[word] < 200] or None,
            "track": track and int(track[0][:6]),
            "year": year and year[0][-2:],
            "seconds": seconds(row.get("length")),
        })
    comparisons = [
        shares("text", [1, 0.8, 0.6, 0.4, 0.2]),
        shares("title", [1, 0.7, 0.4]),
        cl.ExactMatch("track").configure(term_frequency_adjustments=True),
        cl.ExactMatch("year").configure(term_frequency_adjustments=True),
        cl.CustomComparison(
            output_column_name="seconds",
            comparison_levels=[
                {"sql_condition": "seconds_l is null or seconds_r is null", "is_null_level": True},
                {"sql_condition": "abs(seconds_l - seconds_r) <= 1"},
                {"sql_condition": "abs(seconds_l - seconds_r) <= 10"},
                {"sql_condition": "else"},
            ],
        ),
    ]
    blocks = [block_on("rare", arrays_to_explode=["rare"]), block_on("track", "seconds")]
    return records, comparisons, blocks, [block_on("rare[1]", "track")], [block_on("track", "seconds"), block_on("rare[1]")]


folder = sys.argv[1]
rows = [json.loads(line) for line in gzip.open(f"{folder}/points.jsonl.gz")]
records, comparisons, blocks, sure, training = {"febrl": people, "musicbrainz": songs}[os.path.basename(folder)](rows)
settings = SettingsCreator(
    link_type="dedupe_only",
    unique_id_column_name="id",
    comparisons=comparisons,
    blocking_rules_to_generate_predictions=blocks,
)
linker = Linker(DuckDBAPI().register(pa.Table.from_pylist(records)), settings, log_level="ERROR")
linker.training.estimate_probability_two_random_records_match(sure, recall=0.8)
linker.training.estimate_u_using_random_sampling(max_pairs=2e6, seed=1)
for rule in training:
    linker.training.estimate_parameters_using_expectation_maximisation(rule)
pairs = linker.inference.predict(threshold_match_probability=0.05)

clusterings = {}
for threshold in (0.1, 0.5, 0.9, 0.99, 0.999, 0.9999):
    found = linker.clustering.cluster_pairwise_predictions_at_threshold(pairs, threshold).as_record_list()
    clusterings[threshold] = [[row["id"], row["cluster_id"]] for row in found]
print(json.dumps(clusterings))
