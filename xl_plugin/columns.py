"""The columns of the match table, declared once, in their order."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

    from xl_plugin.compiled.arrays import Bools

FEATURE_PREFIX = "feature_"
"""Further columns with this prefix are finite numbers for the learned model and the pin. Their set may change."""

RUN_COUNT_PREFIX = "accepted_in_"
"""The pair tables have one such column for each run."""
AREA_PREFIX, RATIO_PREFIX, MIXED_SHARE_PREFIX = "area_in_", "heavy_to_light_in_", "mixed_share_in_"
"""With `-amounts` they end with these for each run: the second only with a label, the third only with one on chains."""

LIST_SEPARATOR = ";"


class Column(NamedTuple):
    name: str
    dtype: str
    description: str


def feature_names(columns: Iterable[str]) -> list[str]:
    return [name for name in columns if name.startswith(FEATURE_PREFIX)]


def is_best_match(matches: "pd.DataFrame") -> "Bools":
    """Whether each row is its spectrum's best match. Only those count towards error rates."""
    return matches["rank"].to_numpy() == 1


def _both(stem: str, dtype: str, description: str) -> tuple[Column, Column]:
    return Column(f"{stem}_a", dtype, description), Column(f"{stem}_b", dtype, "The same for the second chain.")


AMOUNT_COLUMNS = (
    Column(
        "area", "float64", "With `-amounts`, the area of the match's MS1 peak over all charges, in intensity × seconds."
    ),
    Column(
        "area_light", "float64", "The same for the molecule's light form, where the search has a light and a heavy."
    ),
    Column("area_mixed", "float64", "The same for its forms that are part light and part heavy, together."),
    Column("area_heavy", "float64", "The same for its heavy form."),
    Column("heavy_to_light", "float64", "`area_heavy` over `area_light`."),
    Column("peak_start_seconds", "float64", "When the first of those peaks starts."),
    Column("peak_end_seconds", "float64", "When the last of them ends."),
)
"""What was not measured or not found is missing, never 0."""

MATCH_COLUMNS = (
    Column("run", "str", "The spectrum file's name without its ending."),
    Column("index", "int64", "The spectrum's place in that file, from 0."),
    Column("scan", "int64", "Scan number."),
    Column("spectrum_id", "str", "Native id or MGF title."),
    Column("charge", "int64", "Precursor charge of the match."),
    Column("type", "str", "`cross-link`, `loop-link`, `mono-link`, `linear`, or on request `non-covalent`."),
    *_both("peptide", "str", "Plain residues. In a pair, chain a is the longer, then the heavier one."),
    *_both("sequence", "str", "With modifications, in OpenMS notation, without the link itself."),
    *_both("site", "Int64", "Linked residue, from 1 in the peptide. A loop-link has both sites in peptide a."),
    *_both("proteins", "str", "Every accession, joined by `;`."),
    *_both("positions", "str", "The site's number in each of those proteins, from 1."),
    Column("decoys", "int64", "How many chains are decoys: 0, 1 or 2."),
    Column("fdr_class", "str", "The FDR group: `intra`, `inter` or `self` for a cross-link, otherwise the type."),
    Column(
        "homo_oligomer",
        "bool",
        "Whether the link needs two copies of a protein: its peptides are equal, overlap, or are light and heavy.",
    ),
    Column("contaminant", "bool", "Whether a chain is found only in `-contaminants`, or only in their decoys."),
    *_both("label", "str", "`light` or `heavy`. Empty without `-peptide:label`, or if no residue can take the label."),
    Column("score", "float64", "What the FDR ranks by; higher is better."),
    Column("q_value", "float64", "Spectrum-level q-value, on decoy rows too."),
    Column("pep", "float64", "Posterior error probability: the chance that this one match is wrong."),
    Column("least_errors", "float64", "The false matches that accepting this target adds, even with no decoy near it."),
    Column("rank", "int64", "1 for the best match of a spectrum. Lower ranks have no q-value."),
    Column("linker", "str", "The linker's name; empty without a link."),
    Column("link_mass_da", "float64", "What the link or mono-link adds to the peptides; 0 without a link."),
    *_both(
        "terminus", "str", "`N-term` or `C-term` where the link is on that end of the peptide, not on a side chain."
    ),
    Column("site_probability", "float64", "How sure the sites are, given the peptides, from 0 to 1."),
    *_both("other_sites", "str", "Further sites in the peptide that the ions do not rule out, joined by `;`."),
    *_both(
        "modifications",
        "str",
        "`place|name|mass`, joined by `;`. Place 0 is the N-terminus, length + 1 the C. "
        "Labels and custom residues are listed too.",
    ),
    *_both("starts", "str", "The number of the peptide's first residue in each of its proteins, from 1."),
    *_both("decoy", "bool", "Whether the chain is a decoy."),
    Column("rt_seconds", "float64", "Retention time; empty where the file has none."),
    Column("precursor_mz", "float64", "As the file records it."),
    Column("calculated_mass_da", "float64", "Neutral monoisotopic mass of the match."),
    Column("isotope_error", "int64", "Isotope steps by which the recorded precursor lies above the monoisotopic one."),
    Column("precursor_error_ppm", "float64", "Recorded less calculated mass, after isotope correction only."),
    Column(
        "fragment_error_ppm",
        "float64",
        "Mean of observed less calculated m/z over the matched ions, after calibration.",
    ),
    *_both("linear_ions", "int64", "Matched ions of the chain that do not hold the link site."),
    *_both("linked_ions", "int64", "Matched ions of the chain that hold the link site."),
    Column("scorer_score", "float64", "The value that `-algorithm:scorer` gave."),
    Column("search_score", "float64", "`score` as the search gave it, before any learning."),
    Column("next_search_score", "float64", "The same for the next best peptides; empty where there are none."),
    Column("next_peptides", "str", "Those runners-up, joined by `;`."),
    Column("next_is_decoy", "bool", "Whether one of them is a decoy."),
    *AMOUNT_COLUMNS,
)

TABLE_COLUMNS = (*MATCH_COLUMNS, Column("proforma", "str", "The whole match in ProForma 2.0, with masses for names."))
"""What `-out_tsv` holds."""

_PAIR_COLUMNS = (
    *_both("decoy", "bool", "Whether that side is a decoy."),
    Column("decoys", "int64", "How many sides are decoys: 0, 1 or 2."),
    Column("fdr_class", "str", "The FDR group: `intra`, `inter` or `self`."),
    Column("homo_oligomer", "bool", "Whether its best match, or any accepted one, needs two copies of a protein."),
    Column("contaminant", "bool", "Whether a side is found only in `-contaminants`, or only in their decoys."),
    Column("score", "float64", "The score of the pair's best match; for residues, lowered if its sites are unsure."),
    Column("q_value", "float64", "The q-value among the pairs of this table."),
    Column("pep", "float64", "The chance that this one pair is wrong."),
    Column("spectra", "int64", "Spectra whose best match is this pair, however weak."),
    Column("accepted_spectra", "int64", "Those among them with a spectrum-level q-value within `-fdr`."),
    Column(
        "runs", "int64", f"The runs that have such a spectrum. `{RUN_COUNT_PREFIX}` and a run's name counts its own."
    ),
    Column("run", "str", "The run of the pair's best match."),
    Column("index", "int64", "The index of that match."),
    Column("scan", "int64", "The scan number of that match."),
)
_PROTEIN_GROUPS = _both("proteins", "str", "The protein group: every accession that holds the peptide, joined by `;`.")
_GENES = _both(
    "genes", "str", "The gene of each of those proteins that has a `GN=` in its FASTA header, joined by `;`."
)
_DESCRIPTIONS = _both("description", "str", "The FASTA description of the group's first protein.")

PEPTIDE_PAIR_COLUMNS = (
    *_both("peptide", "str", "Plain residues. Sites and modifications do not tell pairs apart."),
    *_PROTEIN_GROUPS,
    *_PAIR_COLUMNS,
    *_GENES,
)
RESIDUE_PAIR_COLUMNS = (
    *_PROTEIN_GROUPS,
    *_both("positions", "str", "The linked residue's number in each of those proteins, from 1."),
    *_PAIR_COLUMNS,
    *_both("peptide", "str", "The peptide of that match."),
    *_both("site", "Int64", "The linked residue in that peptide, from 1."),
    Column("site_probability", "float64", "How sure that match is of its sites."),
    Column("linker", "str", "The linker of that match."),
    *_GENES,
    *_DESCRIPTIONS,
)
PROTEIN_PAIR_COLUMNS = (*_PROTEIN_GROUPS, *_PAIR_COLUMNS, *_GENES, *_DESCRIPTIONS)
