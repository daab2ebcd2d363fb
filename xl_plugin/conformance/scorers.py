"""The check of scorers."""

from dataclasses import replace

import numpy as np

from xl_plugin.candidates.method import choose_method
from xl_plugin.candidates.sweep import Workspace
from xl_plugin.chemistry.masses import PROTON_DA, RESIDUES_DA
from xl_plugin.compiled.arrays import Floats
from xl_plugin.conformance.trials import (
    WRONG_A,
    WRONG_B,
    A,
    B,
    clear_simulation,
    read_only,
    require,
    spectra_of_a_pair,
    usual,
)
from xl_plugin.database.decoys import load_database
from xl_plugin.database.fasta import HeldProteins
from xl_plugin.engine.batch import search_batch
from xl_plugin.engine.indexing import build_space
from xl_plugin.engine.parts import match_table
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.match_rows import RowWriter
from xl_plugin.plugins.hooktypes import (
    ION_FORMS,
    WHOLE_CHAIN,
    AdditiveScorer,
    CandidateBatch,
    CandidateIons,
    Chain,
    IonWeights,
    PairScorer,
    PairScores,
    PreparedSpectrum,
)
from xl_plugin.settings import Settings
from xl_plugin.simulate import Design
from xl_plugin.simulate.plain_ions import LinkedChain, candidate_ions

_BOND_CLASSES = 8


def check_scorer(scorer: AdditiveScorer | PairScorer, settings: Settings | None = None) -> None:
    """Runs a scorer on simulated spectra, sparse ones too. It must keep no state, and prefer the true pair.

    Then it searches clear simulated spectra. Its own score must rank the matches, and most of them must be right.
    """
    settings = usual(settings)
    case = f"The scorer {scorer.name}"
    pairs = [(A, B), (A, WRONG_B), (WRONG_A, B), (WRONG_A, WRONG_B)]

    def scores_of(spectrum: PreparedSpectrum, batch: list[tuple[LinkedChain, LinkedChain]]) -> Floats:
        ions = candidate_ions(batch, Design().linker.mass_da, spectrum.series)
        for values in ions[1:]:
            read_only(values)
        if isinstance(scorer, PairScorer):
            chains = [tuple(Chain(one.peptide, (), (one.site,)) for one in pair) for pair in batch]
            given = CandidateBatch._of(ions, chains, (ions.candidate[:0], ions.chain[:0], ions.mass_da[:0]))
            return _checked_scores(scorer.score(spectrum, given, settings), len(batch), case)
        return _summed_weights(scorer, list(scorer.weigh(spectrum, settings)), ions, case)

    for spectrum in spectra_of_a_pair():
        scores = scores_of(spectrum, pairs)
        require(np.array_equal(scores, scores_of(spectrum, pairs)), case, "gave other scores when called again")
        one_by_one = np.concatenate([scores_of(spectrum, [pair]) for pair in pairs])
        require(np.allclose(scores, one_by_one), case, "gave scores that depend on the other candidates of the batch")
        is_clear = len(spectrum.mz) > 2
        require(not is_clear or scores[0] > scores[1:].max(), case, "did not rank the true pair of a spectrum first")
    _check_search(scorer, settings, case)


def _check_search(scorer: AdditiveScorer | PairScorer, settings: Settings, case: str) -> None:
    simulation = clear_simulation(shares={"intra": 1, "inter": 1})
    method = choose_method(Settings(algorithm_rank_by=settings.algorithm_rank_by), scorer)
    # The plugin need not be installed, so its parameters are taken as they are.
    method = replace(method, settings=replace(method.settings, plugin={**method.settings.plugin, **settings.plugin}))
    proteins = HeldProteins([(protein.accession, protein.sequence) for protein in simulation.proteins])
    space = build_space(method, load_database([proteins], method.settings, []))
    columns = RowWriter(space).columns(*search_batch(space, Workspace(space), Calibration(), simulation.spectra))
    matches = match_table({"simulated": columns} if columns else {})
    right, count = simulation.correct(matches).sum(), len(simulation.spectra)
    require(right > count / 2, case, f"found the true pair for only {right} of {count} clear spectra")
    if scorer.name != Settings.algorithm_scorer and settings.algorithm_rank_by != "evalue":
        decides = matches["search_score"].equals(matches["scorer_score"])
        require(
            decides, case, f"is ignored: with rank_by {settings.algorithm_rank_by}, another score ranks the matches"
        )


def _checked_scores(result: PairScores, candidates: int, case: str) -> Floats:
    require(isinstance(result, PairScores), case, "did not return PairScores")
    for name, values in {**result.features, "scores": result.scores}.items():
        require(np.shape(values) == (candidates,), case, f"did not return one of its {name} for each candidate")
        require(np.isfinite(values).all(), case, f"returned {name} that are not finite")
    return np.asarray(result.scores, float)


def _summed_weights(scorer: AdditiveScorer, functions: list[IonWeights], ions: CandidateIons, case: str) -> Floats:
    class_of = scorer.bond_class or (lambda before, after: 0)
    classes = {class_of(before, after) for before in RESIDUES_DA for after in RESIDUES_DA}
    require(classes <= set(range(_BOND_CLASSES)), case, f"has bond classes outside 0 to {_BOND_CLASSES - 1}")
    bond_classes = np.array(list(map(class_of, map(chr, ions.residue_before), map(chr, ions.residue_after))))
    worth = np.zeros(len(ions.mass_da))
    for function in functions:
        require(isinstance(function, IonWeights), case, "did not return a list of IonWeights")
        edges_mz, weights = np.asarray(function.edges_mz), np.asarray(function.weights)
        require(edges_mz.ndim == 1 and weights.shape == edges_mz[1:].shape, case, "needs one edge more than weights")
        require((np.diff(edges_mz) >= 0).all(), case, "returned edges that do not ascend")
        require(np.isfinite(weights).all(), case, "returned weights that are not finite")
        require(set(function.series) <= {*"abcxyz", WHOLE_CHAIN}, case, f"returned the series {function.series!r}")
        require(set(function.forms) <= set(ION_FORMS), case, f"returned the forms {function.forms!r}")
        require(all(charge >= 1 for charge in function.charges), case, "returned a charge below 1")
        covered = np.isin(ions.series, list(map(ord, function.series)))
        covered &= np.isin(ions.form, list(map(ION_FORMS.index, function.forms)))
        if function.bond_class is not None:
            covered &= bond_classes == function.bond_class
        for charge in function.charges:
            worth += covered * np.pad(weights, 1)[edges_mz.searchsorted(ions.mass_da / charge + PROTON_DA, "right")]
    return np.bincount(ions.candidate, worth, ions.candidates).astype(float)
