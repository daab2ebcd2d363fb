"""Cross-links gathered into peptide pairs, residue pairs and protein pairs, each with error rates of its own.

A pair scores as its best match does. Sums would reward a false pair for being fragmented often.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import cache, partial, wraps
from itertools import product
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from xl_plugin.amounts.totals import pair_amounts
from xl_plugin.columns import (
    LIST_SEPARATOR,
    PEPTIDE_PAIR_COLUMNS,
    PROTEIN_PAIR_COLUMNS,
    RESIDUE_PAIR_COLUMNS,
    RUN_COUNT_PREFIX,
    Column,
    is_best_match,
)
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.confidence.fdr import count_errors
from xl_plugin.confidence.null import class_null
from xl_plugin.null_table import INTRA, SELF
from xl_plugin.search_result import SearchResult

Side = frozenset[Hashable]
"""The things that one end of a link may be."""
Pair = tuple[Side, Side]


class Level(NamedTuple):
    table: pd.DataFrame
    """One row a pair, target or decoy, best first."""
    rows: pd.Series
    """For each best cross-link match, under its label in `matches`, the row of the table that it supports."""


def _once_a_result(gather: Callable[[SearchResult], Level]) -> Callable[[SearchResult], Level]:
    """Most outputs need the same pairs. Each caller gets a copy."""
    gathered: WeakKeyDictionary[SearchResult, Level] = WeakKeyDictionary()

    @wraps(gather)
    def level(result: SearchResult) -> Level:
        if result not in gathered:
            gathered[result] = gather(result)
        table, rows = gathered[result]
        return Level(table.copy(), rows.copy())

    return level


@_once_a_result
def peptide_pairs(result: SearchResult) -> Level:
    links = _cross_links(result)
    sides = ([frozenset([peptide.replace("I", "L")]) for peptide in links[f"peptide_{side}"]] for side in "ab")
    pairs = list(zip(*sides, strict=True))
    return _level(result, links, _gather(links, pairs, pairs), PEPTIDE_PAIR_COLUMNS, "peptide_pair")


@_once_a_result
def protein_pairs(result: SearchResult) -> Level:
    links = _cross_links(result)
    links = links.assign(fdr_class=links["fdr_class"].replace(SELF, INTRA))
    group = cache(lambda accessions: frozenset(accessions.split(LIST_SEPARATOR)))
    pairs = list(zip(*(map(group, links[f"proteins_{side}"]) for side in "ab"), strict=True))
    return _level(result, links, _gather(links, pairs, pairs), PROTEIN_PAIR_COLUMNS, "protein_pair")


@_once_a_result
def residue_pairs(result: SearchResult) -> Level:
    """Decoys cannot show a wrong site in a right peptide, so the matches' own doubt is added to the error."""
    links = _cross_links(result)
    stated, possible = _residues(links, with_other_sites=False), _residues(links, with_other_sites=True)
    links = links.assign(doubt=1 - links["site_probability"].clip(0, 1))
    links = links.assign(score=_lowered_by_doubt(links, _gather(links, stated, stated), result.decoy_ratio))
    return _level(result, links, _gather(links, stated, possible), RESIDUE_PAIR_COLUMNS, "peptide_pair")


def _cross_links(result: SearchResult) -> pd.DataFrame:
    matches = result.matches
    return matches[(matches["type"] == "cross-link") & is_best_match(matches)].assign(doubt=0.0)


def _residues(links: pd.DataFrame, with_other_sites: bool) -> list[Pair]:
    @cache
    def residues(accessions: str, starts: str, site: int, other_sites: str) -> Side:
        others = other_sites.split(LIST_SEPARATOR) if with_other_sites and other_sites else []
        places = zip(accessions.split(LIST_SEPARATOR), starts.split(LIST_SEPARATOR), strict=True)
        return frozenset((name, int(start) + int(one) - 1) for name, start in places for one in [str(site), *others])

    stems = ("proteins", "starts", "site", "other_sites")
    sides = (map(residues, *(links[f"{stem}_{side}"].tolist() for stem in stems)) for side in "ab")
    return list(zip(*sides, strict=True))


def _gather(links: pd.DataFrame, stated: list[Pair], possible: list[Pair]) -> Ints:
    """For each link, the place of the best link of its pair.

    A link joins a better one whose stated ends are among its own possible ends. So a shared peptide or an unsure site
    adds no pair where a known pair explains it, and never lends its score to a weaker, more specific claim.
    """
    leaders = np.empty(len(links), int)
    by_first_ends: dict[tuple[Hashable, Hashable], list[tuple[int, int, Side, Side]]] = defaultdict(list)
    known: dict[Pair, int] = {}
    for rank, place in enumerate(np.argsort(-links["score"].to_numpy(), kind="stable").tolist()):
        may_a, may_b = ends = possible[place]
        if ends not in known:
            explaining = [
                (better_rank, better)
                for first_ends in product(may_a, may_b)
                for better_rank, better, a, b in by_first_ends.get(first_ends, ())
                if a <= may_a and b <= may_b
            ]
            known[ends] = min(explaining)[1] if explaining else place
        leaders[place] = known[ends]
        if known[ends] == place:
            for a, b in (stated[place], stated[place][::-1]):
                by_first_ends[next(iter(a)), next(iter(b))].append((rank, place, a, b))
    return leaders


def _lowered_by_doubt(links: pd.DataFrame, leaders: Ints, decoy_ratio: float) -> Floats:
    """No link ranks above the pairs whose peptides are as likely to be wrong as its sites are."""
    scores, decoys, doubts = (links[name].to_numpy() for name in ("score", "decoys", "doubt"))
    leads = leaders == np.arange(len(links))
    lowered = scores.copy()
    for name in links["fdr_class"][leads].unique():
        rows = (links["fdr_class"] == name).to_numpy()
        pairs = rows & leads
        peps = count_errors(scores[pairs], decoys[pairs], name, decoy_ratio).error_probabilities()
        lowest = pd.Series(scores[pairs]).groupby(peps).min()
        # The last point keeps links with different doubts from tying below the weakest pair.
        ceilings = np.interp(doubts[rows], [*lowest.index, 2], [*lowest, lowest.min() - 1], left=np.inf)
        lowered[rows] = np.minimum(scores[rows], ceilings)
    return lowered


def _level(result: SearchResult, links: pd.DataFrame, leaders: Ints, columns: tuple[Column, ...], same: str) -> Level:
    """Rows of the null table that agree in the column `same` are one pair."""
    places, pair_of_link = np.unique(leaders, return_inverse=True)
    pairs = _oriented(links.iloc[places].reset_index(drop=True))
    q_values, peps = np.empty((2, len(pairs)))
    for name, members in pairs.groupby("fdr_class"):
        scores, decoys, doubts = (members[column].to_numpy() for column in ("score", "decoys", "doubt"))
        null = class_null(result, [INTRA, SELF] if (name, same) == (INTRA, "protein_pair") else [str(name)], [same])
        least = members["least_errors"].to_numpy(float, na_value=np.nan)
        counted = partial(count_errors, scores, decoys, str(name), result.decoy_ratio, least=least, null=null)
        q_values[members.index] = counted(doubts).q_values()
        wrong_peptides = counted().error_probabilities()
        peps[members.index] = wrong_peptides + (1 - wrong_peptides) * doubts

    is_accepted = links["q_value"].to_numpy() <= result.settings.fdr

    def accepted_among(chosen: pd.Series) -> Ints:
        return np.bincount(pair_of_link[is_accepted & chosen.to_numpy(bool)], minlength=len(pairs))

    by_run = {RUN_COUNT_PREFIX + run.name: accepted_among(links["run"] == run.name) for run in result.runs}
    pairs = pairs.assign(
        q_value=q_values,
        pep=peps,
        spectra=np.bincount(pair_of_link),
        accepted_spectra=np.bincount(pair_of_link, is_accepted),
        runs=sum(counts > 0 for counts in by_run.values()),
        homo_oligomer=pairs["homo_oligomer"] | (accepted_among(links["homo_oligomer"]) > 0),
        **_names(result, pairs),
    )
    order = np.lexsort((-pairs["score"].to_numpy(), q_values))
    table = pairs[[column.name for column in columns]].astype({column.name: column.dtype for column in columns})
    # A pair can pass at its own level while none of its spectra does, so its best match always counts.
    is_counted = is_accepted | (leaders == np.arange(len(links)))
    amounts = pair_amounts(result, links.assign(pair=pair_of_link)[is_counted], len(pairs))
    table = pd.concat([table, pd.DataFrame(by_run), amounts], axis=1).iloc[order].reset_index(drop=True)
    return Level(table, pd.Series(np.argsort(order)[pair_of_link], links.index))


def _names(result: SearchResult, pairs: pd.DataFrame) -> dict[str, list[str]]:
    @cache
    def named(group: str) -> tuple[str, str]:
        proteins = [result.proteins[accession] for accession in group.split(LIST_SEPARATOR)]
        genes = dict.fromkeys(protein.gene for protein in proteins if protein.gene)
        return LIST_SEPARATOR.join(genes), proteins[0].description

    return {
        f"{stem}_{side}": [named(group)[place] for group in pairs[f"proteins_{side}"]]
        for place, stem in enumerate(("genes", "description"))
        for side in "ab"
    }


def _oriented(pairs: pd.DataFrame) -> pd.DataFrame:
    """With side a the earlier by accession and position, whichever peptide was the longer."""

    def places(side: str) -> list[tuple[str, int]]:
        firsts = (int(positions.partition(LIST_SEPARATOR)[0]) for positions in pairs[f"positions_{side}"])
        return list(zip(pairs[f"proteins_{side}"], firsts, strict=True))

    swap = np.array([a > b for a, b in zip(places("a"), places("b"), strict=True)], bool)
    stems = ("peptide", "site", "proteins", "positions", "decoy")
    return pairs.assign(
        **{
            f"{stem}_{own}": pairs[f"{stem}_{own}"].mask(swap, pairs[f"{stem}_{other}"])
            for stem in stems
            for own, other in ("ab", "ba")
        }
    )
