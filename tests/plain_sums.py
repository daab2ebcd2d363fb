"""Scoring ion by ion in plain Python, on the mass grid: the twin of the folded table."""

import math
from bisect import bisect_right
from dataclasses import replace
from functools import cache

import numpy as np

from tests.plain_digest import PlainDigest
from xl_plugin import AdditiveScorer, IonWeights, Settings
from xl_plugin.candidates.method import choose_method
from xl_plugin.candidates.sweep import Workspace, sweeps
from xl_plugin.chemistry.masses import PROTON_DA, SERIES_SHIFT_DA, WATER_DA
from xl_plugin.database.forms import PENALTY_NATS
from xl_plugin.engine.indexing import build_space
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.plugins.hooktypes import ION_FORMS


def random_scorer(seed, classes=1, scale=1.0):
    """Step functions that differ from spectrum to spectrum, overlap, and cover every kind of ion."""

    def weigh(spectrum, settings):
        random, functions = np.random.default_rng([seed, int(spectrum.precursor_mass_da)]), []
        for series, forms in (("by", ION_FORMS), ("acM", ("linear", "stub")), ("xzb", ("linked",))):
            edges_mz, weights = np.sort(random.uniform(-50, 2500, 400)), scale * random.normal(size=399)
            bond_class = int(random.integers(classes)) if classes > 1 and series != "by" else None
            functions.append(IonWeights(edges_mz, weights, series, (1, int(random.integers(2, 5))), forms, bond_class))
        return functions

    bond_class = (lambda before, after: (ord(before) + 2 * ord(after)) % classes) if classes > 1 else None
    return AdditiveScorer("random", weigh, bond_class=bond_class, prior_weight=0.7 * scale)


class Folded:
    """A sweep with a spectrum for each mass, and the scores that it should give. Precursors go by their number."""

    def __init__(self, database, scorer, masses_da, plain=True, **values):
        values = {
            "precursor_corrections": (0,),
            "precursor_verify": False,
            "precursor_mass_tolerance_unit": "Da",
        } | values
        method = replace(choose_method(Settings(**values)), additive_scorer=scorer)
        self.space, self.scorer, self.rules = build_space(method, database), scorer, method.rules
        self.forms = PlainDigest(database, method).in_order_of(self.space.peptides.index) if plain else None
        preparer, peaks = (
            calibrated_preparer(method.settings, method.cleavable, Calibration()),
            np.arange(1.0, 9.0) * 11,
        )
        spectra = [Spectrum(0, 0, "", 0.0, m / 3 + PROTON_DA, (3,), peaks, peaks.astype(np.float32)) for m in masses_da]
        batch, self.workspace = preparer.batch(spectra), Workspace(self.space)
        # What an earlier sweep left behind must not show.
        self.workspace.table[:] = 77
        self.precursors = batch.readings.precursors
        (self.sweep,) = sweeps(self.space, self.workspace, self.precursors, batch.prepared)
        self.lanes = [
            range(first, first + count)
            for first, count in zip(self.sweep.lanes.firsts, self.sweep.lanes.counts, strict=True)
        ]
        self._lane_of = {number: lane for lane, own in enumerate(self.lanes) for number in own}
        self._steps, self._bond_score = cache(self._steps), cache(self._bond_score)

    def unit(self, precursor):
        return self.sweep.lanes.units[self._lane_of[precursor]]

    def chain_score(self, precursor, form, anchor):
        """At the best site, or None without one."""
        stubs_da = anchor.stub_masses_da
        whole = sum(self._worth(precursor, "M", "stub", None, self._on_grid(form.mass_da) + stub) for stub in stubs_da)
        scores = [
            whole + self._backbone(precursor, form, site, site, stubs_da) + self._prior(precursor, penalty)
            for site, penalty in form.sites(anchor).items()
        ]
        return max(scores, default=None)

    def single_score(self, precursor, form, anchors):
        """Of a linear peptide, a mono-link or a loop-link, or None if the form cannot be one."""
        if not anchors:
            return (
                None
                if form.mono_link
                else self._backbone(precursor, form, 0, 0, ()) + self._prior(precursor, form.penalty)
            )
        if len(anchors) == 1:
            return self.chain_score(precursor, form, anchors[0])
        scores = [
            self._backbone(precursor, form, min(a, b), max(a, b), ())
            + self._prior(precursor, max(penalty_a, penalty_b))
            for a, penalty_a in form.sites(anchors[0]).items()
            for b, penalty_b in form.sites(anchors[1]).items()
            if a != b
        ]
        return max(scores, default=None)

    def _prior(self, precursor, penalty):
        return -round(self.scorer.prior_weight * PENALTY_NATS * penalty / self.unit(precursor))

    def _backbone(self, precursor, form, first_site, last_site, stubs_da):
        """A bond inside a loop gives no ions."""
        bonds = [bond for bond in range(1, len(form.residues_da)) if not first_site < bond <= last_site]
        return sum(self._bond_score(precursor, form, bond, bond <= first_site, stubs_da) for bond in bonds)

    def _bond_score(self, precursor, form, bond, is_before_link, stubs_da):
        b_da, y_da = self._on_grid(sum(form.residues_da[:bond])), self._on_grid(sum(form.residues_da[bond:]) + WATER_DA)
        free, held, free_da, held_da = ("abc", "xyz", b_da, y_da) if is_before_link else ("xyz", "abc", y_da, b_da)
        ions = [(series, "linear", free_da) for series in free]
        ions += [(series, "linked", self.precursors[precursor]["mass_da"] - free_da) for series in held]
        ions += [(series, "stub", held_da + stub_da) for series in held for stub_da in stubs_da]
        number = self.scorer.bond_class(*form.peptide.letters[bond - 1 : bond + 1]) if self.scorer.bond_class else 0
        return sum(
            self._worth(precursor, series, kind, number, mass + SERIES_SHIFT_DA[series]) for series, kind, mass in ions
        )

    def _on_grid(self, mass_da):
        scale = self.space.chain_index.stripe_map.scale
        return (round(math.sqrt(mass_da) * scale) / scale) ** 2

    def _worth(self, precursor, series, kind, bond_class, mass_da):
        steps = self._steps(precursor, series, kind, bond_class)
        return sum(weights[bisect_right(edges, mass_da / charge + PROTON_DA)] for edges, weights, charge in steps)

    def _steps(self, precursor, series, kind, bond_class):
        """The functions that cover an ion, in whole steps, with a weight of 0 outside their edges."""
        return [
            (item.edges_mz.tolist(), [0, *np.rint(item.weights / self.unit(precursor)).astype(int).tolist(), 0], z)
            for item in self.scorer.weigh(self.sweep.spectra[self._lane_of[precursor]], self.space.method.settings)
            if series in item.series and kind in item.forms and (series == "M" or item.bond_class in (None, bond_class))
            for z in item.charges
        ]


FAMILIES = {
    "plain": {},
    "cleavable": {"cross_linker_name": ("DSSO",)},
    "unlike stubs": {"cross_linker_stubs1": (54.01, 85.98), "cross_linker_stubs2": (12.5,)},
    "unlike ends": {"cross_linker_name": ("EDC",)},
    "any residue": {"cross_linker_name": ("SDA",)},
    "displaced carbamidomethyl": {"cross_linker_name": ("Disulfide",)},
    "displaced and cleavable": {"cross_linker_name": ("BMSO",)},
    "displaced at one end": {"cross_linker_name": ("SMCC",)},
    "side reactions": {"cross_linker_side_reactions": True},
    "several linkers": {"cross_linker_name": ("ADH", "DMTMM")},
    "light and heavy": {"cross_linker_name": ("DSS", "DSS-d12")},
    "15N": {"peptide_label": "15N"},
    "SILAC, cleavable": {"peptide_label": "K8R10", "cross_linker_name": ("DSSO",)},
    "non-covalent": {"algorithm_link_types": ("linear", "cross-link", "non-covalent")},
}
