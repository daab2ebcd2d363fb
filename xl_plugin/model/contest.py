"""The candidates of each spectrum, scored on exact masses and ranked."""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.favoured import families_of
from xl_plugin.candidates.records import ANY_MASS
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.compiled.arrays import Floats, Ints, Tuning
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.database.digestion import DECOY, MAX_LENGTH
from xl_plugin.database.forms import NONE, PeptideIndex
from xl_plugin.model.evidence import Bench, new_bench
from xl_plugin.model.ion_model import IonModel
from xl_plugin.model.look_alikes import MOST_LOOK_ALIKES, add_look_alikes, yield_to_unlinked_pairs
from xl_plugin.model.odds import next_winner, pool_site_shares, same_peptides, write_odds
from xl_plugin.model.priors import Priors, priors_of
from xl_plugin.model.records import CANDIDATE, new_candidates
from xl_plugin.model.scoring import Scoring, score_candidates
from xl_plugin.model.sites import chain_count
from xl_plugin.model.tuning import TUNING
from xl_plugin.spectra.readings import Preparation, Readings


class Hits(NamedTuple):
    """The CANDIDATE records of a batch that are reported, by spectrum and rank."""

    records: np.ndarray
    site_shares: Floats
    """[hit, end, position]"""
    false_hits: np.ndarray
    """Pairs of targets at a false linker mass that would have won their spectrum."""


class _Ranking(NamedTuple):
    by_scorer: bool
    wanted: int
    tuning: Tuning
    """[odds]"""


def scoring_of(space: SearchSpace, preparation: Preparation, model: IonModel, readings: Readings) -> Scoring:
    peptides, losses = space.peptides, space.method.settings.ions_neutral_losses
    priors, families = priors_of(space, model.linker_cleaves), families_of(peptides)
    return Scoring(readings, preparation, model, losses, space.products, priors, families, peptides.occurrence_starts)


def ranked_hits(space: SearchSpace, scoring: Scoring, found: np.ndarray) -> Hits:
    """`found` are the FOUND records of the batch, by precursor."""
    settings, readings, forms = space.method.settings, scoring.readings, space.peptides.index.forms
    ranking = _Ranking(settings.algorithm_rank_by != "model", settings.algorithm_number_top_hits, TUNING.odds)
    spectra = readings.records["spectrum"][readings.precursors["reading"][found["precursor"]]]
    firsts, order = np.flatnonzero(np.diff(spectra, prepend=-1, append=-1)), np.lexsort((found["false_mass"], spectra))
    # An uncut peptide is as long as two.
    longest = min(2 * int(forms.lengths[found["forms"][found["forms"] != NONE]].max(initial=0)), MAX_LENGTH)
    room = len(firsts) * ranking.wanted + 1
    false_room = np.zeros(len(firsts) * len(space.products.false_shifts_da), CANDIDATE)
    hits = Hits(np.zeros(room, CANDIDATE), np.zeros((room, 2, longest)), false_room)
    count, false_count = _hold_contests(scoring, space.peptides.index, found, order, firsts, ranking, hits)
    return Hits(hits.records[:count], hits.site_shares[:count], false_room[:false_count])


@kernel
def _hold_contests(
    scoring: Scoring, index: PeptideIndex, found: np.ndarray, order: Ints, firsts: Ints, ranking: _Ranking, hits: Hits
) -> tuple[int, int]:
    """Spectrum i has the records `order[firsts[i] : firsts[i + 1]]`, ascending in their false mass."""
    count, false_count, bench = 0, 0, new_bench(len(scoring.readings.peaks.mz))
    for spectrum in range(len(firsts) - 1):
        middle, stop = firsts[spectrum], firsts[spectrum + 1]
        while middle < stop and found[order[middle]].false_mass <= 0:
            middle += 1
        candidates, real_count = new_candidates(
            found, order[firsts[spectrum] : middle], scoring.readings, scoring.products, MOST_LOOK_ALIKES
        )
        shares = np.zeros((len(candidates), 2, hits.site_shares.shape[2]))
        score_candidates(scoring, index, candidates[:real_count], bench, shares)
        yield_to_unlinked_pairs(candidates[:real_count], ranking.tuning.unproven_link_share)
        best = next_winner(candidates[:real_count], False, candidates[:0])
        if not ranking.by_scorer and best != NONE and chain_count(candidates[best]) == 2:
            room = candidates[real_count:]
            real_count += add_look_alikes(scoring, index, candidates[best], room, bench, shares[real_count:])
        real = candidates[:real_count]
        added = _rank(real, shares, scoring.priors, ranking, hits.records[count:], hits.site_shares[count:])
        false, false_size = new_candidates(found, order[middle:stop], scoring.readings, scoring.products, 0)
        winner, room = hits.records[count : count + min(added, 1)], hits.false_hits[false_count:]
        false_shares = np.empty((false_size, 2, shares.shape[2]))
        false_size = _score_contenders(scoring, index, false[:false_size], winner, bench, false_shares)
        false_count += _keep_false_winners(false[:false_size], real, winner, index, scoring.priors, ranking, room)
        count += added
    return count, false_count


@small
def _name_runner_up(hit: np.record, other: np.record) -> None:
    hit.next_score, hit.next_is_uncut = other.score, other.uncut_forms[0] != NONE
    for number in range(2):
        hit.next_forms[number] = other.uncut_forms[number] if hit.next_is_uncut else other.forms[number]


@leaf
def _rank(
    candidates: np.ndarray, shares: Floats, priors: Priors, ranking: _Ranking, hits: np.ndarray, hit_shares: Floats
) -> int:
    """Write the best candidates with different peptides, and one more for its score. Return how many are wanted."""
    for rank in range(ranking.wanted + 1):
        place = next_winner(candidates, ranking.by_scorer, hits[:rank])
        if place == NONE:
            return rank
        hits[rank] = candidates[place]
        hit = hits[rank]
        write_odds(hit, (candidates, candidates[:0]), priors, ranking.tuning)
        hit.rank, hit.score, hit.next_score = rank + 1, hit.scorer_score if ranking.by_scorer else hit.odds, np.nan
        hit.next_forms[0] = hit.next_forms[1] = NONE
        if rank:
            _name_runner_up(hits[rank - 1], hit)
        if rank < ranking.wanted:
            pool_site_shares(candidates, shares, hit, hit_shares[rank])
    return ranking.wanted


@leaf
def _evident_pair(candidates: np.ndarray, priors: Priors, tuning: Tuning) -> int:
    """The pair that is sure without the help of any mass, or NONE. Where it fits a false mass, it is not false."""
    best = NONE
    for place in range(len(candidates)):
        if candidates[place].false_mass == ANY_MASS and (
            best == NONE or candidates[place].log_joint > candidates[best].log_joint
        ):
            best = place
    if best != NONE:
        write_odds(candidates[best], (candidates, candidates[:0]), priors, tuning)
    return best if best != NONE and candidates[best].odds >= tuning.evident else NONE


@small
def _is_target(index: PeptideIndex, pair: np.record) -> bool:
    return not (index.forms.flags[pair.forms[0]] | index.forms.flags[pair.forms[1]]) & DECOY


@small
def _end_of_mass(false: np.ndarray, start: int) -> int:
    stop = start
    while stop < len(false) and false[stop].false_mass == false[start].false_mass:
        stop += 1
    return stop


@leaf
def _score_contenders(
    scoring: Scoring, index: PeptideIndex, false: np.ndarray, winner: np.ndarray, bench: Bench, shares: Floats
) -> int:
    """Score the pairs of each false mass at which a target beats `winner`, move them to the front, and count them.

    At the other masses nothing can be kept, so their decoys need no score.
    """
    count = start = 0
    while start < len(false):
        stop, contends = _end_of_mass(false, start), False
        for wants_targets in (True, False):
            for place in range(start, stop if wants_targets or contends else start):
                if _is_target(index, false[place]) == wants_targets:
                    score_candidates(scoring, index, false[place : place + 1], bench, shares[place:])
                    contends |= not len(winner) or false[place].log_joint > winner[0].log_joint
        for place in range(start, stop if contends else start):
            false[count] = false[place]
            count += 1
        start = stop
    return count


@leaf
def _keep_false_winners(
    false: np.ndarray,
    real: np.ndarray,
    winner: np.ndarray,
    index: PeptideIndex,
    priors: Priors,
    ranking: _Ranking,
    room: np.ndarray,
) -> int:
    """Let the pairs of each false mass compete with the real candidates. Write those that win and are targets.

    `winner` holds the best real candidate, if there is one.
    """
    count = start = 0
    evident = _evident_pair(real, priors, ranking.tuning)
    while start < len(false):
        pairs = false[start : _end_of_mass(false, start)]
        start += len(pairs)
        place = next_winner(pairs, False, winner)
        if place == NONE or (len(winner) and pairs[place].log_joint <= winner[0].log_joint):
            continue
        if evident != NONE and same_peptides(pairs[place], real[evident]):
            continue
        if _is_target(index, pairs[place]):
            room[count] = pairs[place]
            write_odds(room[count], (real, pairs), priors, ranking.tuning)
            count += 1
    return count
