"""Usage: people.py RECORDS OUT. Splink's whole job on a file of generated people: read, fit with no labels, group, write.
The comparisons and the blocking are written for these columns."""

import sys

import duckdb
import splink.comparison_library as cl
from splink import DuckDBAPI, Linker, SettingsCreator, block_on

source, out = sys.argv[1:]
connection = duckdb.connect()
connection.execute("create table people as select * from read_csv(?, all_varchar = true)", [source])
settings = SettingsCreator(
    link_type="dedupe_only",
    unique_id_column_name="id",
    comparisons=[
        cl.NameComparison("first_name"),
        cl.NameComparison("surname"),
        cl.ExactMatch("dob"),
        cl.DamerauLevenshteinAtThresholds("phone", [1]),
        *(cl.LevenshteinAtThresholds(key, [2]) for key in ("email", "address")),
        cl.JaroWinklerAtThresholds("city", [0.9]).configure(term_frequency_adjustments=True),
    ],
    # Each rule stays selective at a million rows. The birth date alone would make 18 million pairs there.
    blocking_rules_to_generate_predictions=[
        block_on("email"),
        block_on("phone"),
        block_on("address"),
        block_on("first_name", "surname", "city"),
        *(block_on("dob", key) for key in ("first_name", "surname", "city")),
    ],
)
linker = Linker(DuckDBAPI(connection).register("people"), settings, log_level="ERROR")
linker.training.estimate_probability_two_random_records_match([block_on("email"), block_on("phone")], recall=0.75)
linker.training.estimate_u_using_random_sampling(max_pairs=1e6, seed=1)
for key in ("email", "phone"):
    linker.training.estimate_parameters_using_expectation_maximisation(block_on(key))
pairs = linker.inference.predict(threshold_match_probability=0.5)
groups = linker.clustering.cluster_pairwise_predictions_at_threshold(pairs, 0.5)
connection.execute(f"copy (select * rename (cluster_id as kith_cluster) from {groups.physical_name}) to '{out}'")
