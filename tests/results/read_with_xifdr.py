"""Prints as JSON the error rate that the xifdr package gives each row of our table. It runs in its environment."""

import json
import sys

import polars as pl
from xifdr.fdr import full_fdr

STEMS = {
    "peptide": "sequence",
    "peptide link ": "link_pos",
    "is decoy ": "decoy",
    "accession": "protein",
    "peptide position ": "start_pos",
}
names = {f"{ours}{side}": f"{theirs}_p{side}" for ours, theirs in STEMS.items() for side in (1, 2)}
table = pl.read_csv(sys.argv[1], infer_schema_length=None).rename(names | {"precursor charge": "charge"})
table = table.with_columns(pl.col("^start_pos_p.$").cast(str).str.split(";").cast(pl.List(int)))
matches = full_fdr(table, unique_csm=False, filter_back=False)["csm"]
print(json.dumps(matches.sort("psmid").select("fdr_group", "csm_fdr").to_dict(as_series=False)))
