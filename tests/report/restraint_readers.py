"""Strict readers of restraint files, each after its program's documented example."""

import io
import re

import numpy as np
import pandas as pd
import yaml

from xl_plugin.report.restraints import RestraintOptions, write_restraint_sequences, write_restraints

CHAI_COLUMNS = (
    "restraint_id chainA res_idxA chainB res_idxB connection_type confidence min_distance_angstrom "
    "max_distance_angstrom comment"
)


def text_of(write, result, program, structure=None, **options):
    write(result, file := io.StringIO(), structure, RestraintOptions(program, **options))
    return file.getvalue()


def read_restraints(result, program, structure=None, **options):
    """Chain, number, chain, number, and the longest distance, or for AlphaLink2 the FDR."""
    text = text_of(write_restraints, result, program, structure, **options)
    sequences = text_of(write_restraint_sequences, result, program, structure, **options).splitlines()[1::2]
    assert text.isascii()
    return list(globals()[f"_{program}"](text, dict(zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", sequences, strict=False))))


def _alphalink2(text, sequences):
    for number_a, chain_a, number_b, chain_b, fdr in (
        np.loadtxt(io.StringIO(text), str, ndmin=2) if text[0] != "#" else ()
    ):
        assert 0 < int(number_a) <= len(sequences[chain_a]) and 0 < int(number_b) <= len(sequences[chain_b])
        yield chain_a, int(number_a), chain_b, int(number_b), float(fdr)


def _boltz(text, sequences):
    schema = yaml.safe_load(text)
    chains = {entry["protein"]["id"]: entry["protein"]["sequence"] for entry in schema["sequences"]}
    assert schema["version"] == 1 and list(chains.values()) == list(sequences.values())
    for contact in (entry["contact"] for entry in schema["constraints"]):
        assert 4 <= contact["max_distance"] <= 20
        assert all(0 < number <= len(chains[chain]) for chain, number in (contact["token1"], contact["token2"]))
        yield *contact["token1"], *contact["token2"], contact["max_distance"]


def _chai(text, sequences):
    table = pd.read_csv(io.StringIO(text))
    assert " ".join(table) == CHAI_COLUMNS and table["restraint_id"].is_unique
    for row in table.itertuples():
        a, b = int(row.res_idxA[1:]), int(row.res_idxB[1:])
        assert (sequences[row.chainA][a - 1], sequences[row.chainB][b - 1]) == (row.res_idxA[0], row.res_idxB[0])
        assert row.connection_type == "contact" and row.chainA != row.chainB
        yield row.chainA, a, row.chainB, b, row.max_distance_angstrom


def _haddock(text, _):
    atom = r"\(segid (\w{1,4}) and resid (\d+) and name CA\)"
    for line in (line for line in text.splitlines() if not line.startswith("!")):
        chain_a, a, chain_b, b, *lengths = re.fullmatch(rf"assign {atom} {atom} (\S+) (\S+) (\S+)", line).groups()
        distance, below, above = map(float, lengths)
        assert distance - below == 0
        yield chain_a, int(a), chain_b, int(b), distance + above


def _disvis(text, _):
    rows = [line.split() for line in text.splitlines() if not line.startswith("#")]
    # All first atoms must be in the fixed chain, and all second ones in the scanning chain.
    assert len({(row[0], row[3]) for row in rows}) <= 1
    for chain_a, a, name_a, chain_b, b, name_b, least, most in rows:
        assert name_a == name_b == "CA" and float(least) == 0
        yield chain_a, int(a), chain_b, int(b), float(most)
