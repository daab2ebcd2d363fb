"""The whole score in plain Python, in the steps of the formula that opens xl_plugin/model/__init__.py."""

from functools import cached_property
from itertools import combinations, product
from math import exp, log, pi, prod, sqrt

import numpy as np

from xl_plugin.chemistry.fragments import B_SERIES, CARGOES, FIRST_STUB, LINEAR, LINKED, SERIES, SERIES_SHIFTS_DA, WHOLE
from xl_plugin.chemistry.masses import AMMONIA_DA, ISOTOPE_STEP_DA, PROTON_DA, SERIES_SHIFT_DA, WATER_DA
from xl_plugin.chemistry.products import Anchor
from xl_plugin.database.forms import PENALTY_NATS
from xl_plugin.model import ion_model as im
from xl_plugin.model.tuning import TUNING
from xl_plugin.settings import LINK_TYPES

IONS, PRIORS = TUNING.ions, TUNING.priors


def density(error, spread, tolerance, outliers):
    return (1 - outliers) * exp(-((error / spread) ** 2) / 2) / (sqrt(2 * pi) * spread) + outliers / (2 * tolerance)


def best_peak(observation, mz, series, cargo, charge):
    """(how much likelier it is as this ion than by chance, its place), or (0, None)."""
    peaks, model = observation.peaks, observation.model
    tolerance, spread = im.tolerance_at(model, cargo, mz), im.spread_at(model, cargo, mz)
    shares = model.outcomes[series // 3, min(cargo, FIRST_STUB), int(charge > 1)]
    near = np.flatnonzero((abs(peaks.mz - mz) <= tolerance) & ((peaks.charges == 0) | (peaks.charges == charge)))
    fits = [density(peaks.mz[n] - mz, spread, tolerance, IONS.outlier_share) / im.crowding(model, spread) for n in near]
    ratios = [(fit * shares[peaks.outcomes[n]] * peaks.rarity_mz[n], n) for fit, n in zip(fits, near, strict=True)]
    return max(ratios, default=(0, None))


def fragment_ratio(observation, series, cargo, bond_kind, mass_da, expected_charge, taken):
    """Step 1, for all charges of a fragment with their losses. The peaks that it uses are added to `taken`."""

    def once(peak, ratio):
        is_free = peak not in taken
        taken.add(peak)
        return ratio if is_free else 1

    total, level = 1, im.expected_level(observation.model, expected_charge)
    low_mz, high_mz = observation.peaks.mz[0] - IONS.scan_margin_mz, observation.peaks.mz[-1] + IONS.scan_margin_mz
    for charge in range(1, observation.charge + 1):
        seen = observation.model.seen[series, cargo, bond_kind, min(charge, im.CHARGE_LEVELS) - 1, level]
        if seen < IONS.worth_trying or not low_mz <= mass_da / charge + PROTON_DA <= high_mz:
            continue
        shifts_da = (0, ISOTOPE_STEP_DA, -WATER_DA, -AMMONIA_DA, *[SERIES_SHIFT_DA["a"]] * (series == B_SERIES))
        (ratio, peak), heavy, *losses = (
            best_peak(observation, (mass_da + shift_da) / charge + PROTON_DA, series, cargo, charge)
            for shift_da in shifts_da
        )
        if peak is None and mass_da > IONS.heavy_fragment_da:
            ratio, peak, losses = IONS.heavy_isotope_share * heavy[0], heavy[1], []
        total *= 1 - seen if peak is None else once(peak, 1 - seen + seen * ratio)
        for ratio, loss_peak in losses if peak is not None else ():
            total *= 1 if loss_peak is None else once(loss_peak, 1 - IONS.loss_seen + IONS.loss_seen * ratio)
    return total


def bond_kind(letters, bond):
    kinds = {
        im.FIRST_BOND: bond == 1,
        im.LAST_BOND: bond == len(letters) - 1,
        im.BEFORE_PROLINE: letters[bond] == "P",
        im.SECOND_BOND: bond == 2,
        im.AFTER_ACID: letters[bond - 1] in "DE",
        im.AFTER_GLY_OR_PRO: letters[bond - 1] in "GP",
    }
    return next((kind for kind, holds in kinds.items() if holds), im.ORDINARY)


def bases(letters):
    return 1 + sum(letter in "KRH" for letter in letters)


def mean_over_cleavages(ratios):
    """Step 3. test_ions.py holds this product of matrices to a sum over all patterns."""
    total = 0
    for quality, share in zip(IONS.qualities, IONS.quality_shares, strict=True):
        chances = np.array([quality, 1 - quality])
        step = IONS.stickiness * np.eye(2) + (1 - IONS.stickiness) * chances
        for ratio in ratios:
            chances = chances @ step * [ratio, 1]
        total += share * chances.sum()
    return total


class PlainCandidate:
    """`forms` are those of plain_digest, and `item` is their Product. A `shift_da` of None stands for any mass."""

    def __init__(self, digest, precursor, spectrum, item, forms, is_cleaved, shift_da):
        self.digest, self.precursor, self.item, self.forms = digest, precursor, item, forms
        self.spectrum, self.observation, self.is_cleaved, self.has_any_mass = (
            spectrum,
            spectrum.calibration,
            is_cleaved,
            shift_da is None,
        )
        self.mass_da = (
            precursor.mass_da if shift_da is None else sum(f.mass_da for f in forms) + item.added_mass_da + shift_da
        )
        self.explained_peaks = set()
        self.peptides = sorted(form.peptide.letters.replace("I", "L") for form in forms)
        self.sites, self.own, self.penalties, doublets = zip(*map(self.placed, range(len(forms))), strict=True)
        self.is_own_copy = self.peptides[:1] == self.peptides[1:] and forms[0].is_heavy == forms[1].is_heavy
        if item.linker and forms[:1] == forms[1:]:
            self.sites = self.placed_on_copies()
            self.own = [self.chain(number, self.sites[number], set())[0] for number in (0, 1)]
        self.doublets = doublets[0] if abs(forms[0].mass_da - forms[-1].mass_da) < 1e-6 else sum(doublets)

    def chain(self, number, sites, taken):
        """Steps 2 and 3: the evidence, that of the doublets, and the fit of the sites."""
        form, item, observation = self.forms[number], self.item, self.observation
        letters, total_da = form.peptide.letters, self.mass_da if item.linker else form.mass_da
        stubs = list(enumerate(item.anchors[number].stub_masses_da if self.is_cleaved else ()))
        all_bases = sum(bases(one.peptide.letters) for one in self.forms)

        def protons(mass_da, base_count):
            by_mass = IONS.protons_by_mass
            return observation.charge * (by_mass * mass_da / total_da + (1 - by_mass) * base_count / all_bases)

        def with_stubs(series, kind, mass_da, charge):
            ions = ((series, min(FIRST_STUB + n, CARGOES - 1), kind, mass_da + stub_da, charge) for n, stub_da in stubs)
            return prod(fragment_ratio(observation, *ion, taken) for ion in ions)

        whole_charge, ratios, fit = protons(form.mass_da, bases(letters)), [], 0
        doublets = 1 / (
            IONS.whole_chain_coincidence
            + (1 - IONS.whole_chain_coincidence) / with_stubs(WHOLE, im.ORDINARY, form.mass_da, whole_charge)
        )
        for bond in range(1, len(letters)):
            if sites[0] < bond <= sites[1]:
                ratios.append(1)
                continue
            side, kind, b_da, ratio = int(bond > sites[0]), bond_kind(letters, bond), sum(form.residues_da[:bond]), 1
            free_da = (b_da, form.mass_da - b_da)[side]
            charge = protons(
                free_da, (bases(letters[:bond]), bases(letters[bond:]) - 1 + IONS.new_terminus_bases)[side]
            )
            for series in map(SERIES.index, self.spectrum.series):
                shift_da, cargo = SERIES_SHIFTS_DA[series], LINKED if item.type == "cross-link" else LINEAR
                if series // 3 == side:
                    ratio *= fragment_ratio(observation, series, LINEAR, kind, free_da + shift_da, charge, taken)
                else:
                    rest = (total_da - free_da + shift_da, observation.charge - charge)
                    ratio *= fragment_ratio(observation, series, cargo, kind, *rest, taken)
                    ratio *= with_stubs(series, kind, form.mass_da - free_da + shift_da, whole_charge - charge)
            ratio, chance = min(ratio, 1e30), im.coincidence(observation.model, side, free_da)
            ratios.append(1 / (chance + (1 - chance) / ratio))
            fit += log(1 - IONS.cleaved_share + IONS.cleaved_share * ratio)
        return (
            log(mean_over_cleavages(ratios)),
            log(IONS.no_doublet_share + (1 - IONS.no_doublet_share) * doublets),
            fit,
        )

    def placed(self, number):
        """Step 4: a chain's best sites, its evidence there, its penalty given all its sites, and its doublets."""
        form, anchors = self.forms[number], self.item.anchors or [Anchor()]
        ends = anchors if self.item.type == "loop-link" else [anchors[number]]
        options = []
        for chosen in product(*(sorted(form.sites(end).items()) for end in ends)):
            sites, penalty = (min(chosen)[0], max(chosen)[0]), PENALTY_NATS * max(penalty for _, penalty in chosen)
            if len(dict(chosen)) == len(ends):
                evidence, doublets, fit = self.chain(number, sites, set())
                options.append((fit - penalty, sites, evidence, exp(evidence - penalty)))
        _, sites, evidence, _ = max(options, key=lambda option: option[0])
        return sites, evidence, evidence - log(sum(option[3] for option in options)), doublets

    def placed_on_copies(self):
        """The second copy is judged by the bonds between the two sites, on the peaks that the first leaves."""
        options, like_ends = [], self.item.anchors[0] == self.item.anchors[1]
        for (one, penalty), (other, more) in product(
            *(sorted(self.forms[0].sites(end).items()) for end in self.item.anchors)
        ):
            if one <= other or not like_ends:
                fit = self.chain(0, (one, one), taken := set())[2] - PENALTY_NATS * (penalty + more)
                fit += self.chain(1, (other, other), set(taken))[2]
                fit -= like_ends and self.chain(1, sorted((one, other)), set(taken))[2]
                options.append((fit, (one, one), (other, other)))
        return max(options, key=lambda option: option[0])[1:]

    @cached_property
    def evidence(self):
        """Step 4: the weaker chain gets the peaks that the stronger one leaves, with its internal ions."""
        strong, taken = int(self.own[-1] > self.own[0]), self.explained_peaks
        self.chain(strong, self.sites[strong], taken)
        if len(self.forms) == 1:
            return self.own[0]
        residues_da = self.forms[strong].residues_da
        for start, stop in combinations(range(1, len(residues_da)), 2) if min(self.own) > 0 else ():
            ratio, peak = best_peak(self.observation, sum(residues_da[start:stop]) + PROTON_DA, B_SERIES, LINEAR, 1)
            is_piece = 2 <= stop - start <= IONS.longest_internal and not start <= self.sites[strong][0] < stop
            taken |= {peak} if is_piece and IONS.internal_seen * ratio > 1 else set()
        added = self.chain(1 - strong, self.sites[1 - strong], taken)[0]
        return self.own[strong] + (max(added, 0) if self.is_own_copy else added)

    def chain_prior(self, number):
        return exp(-self.penalties[number]) / self.digest.prior_total(self.item.anchors[number:][:1])

    @cached_property
    def joint(self):
        """Step 5."""
        precursor, types = self.precursor, [item.type for item in self.digest.method.rules.products]
        prior = exp(precursor.log_prior) * self.chain_prior(0)
        if self.item.type != "loop-link" and any(anchor.stub_masses_da for anchor in self.item.anchors):
            prior *= abs(self.observation.model.linker_cleaves - (not self.is_cleaved))
        if len(self.forms) == 2:
            lift = PRIORS.any_protein_partner + PRIORS.same_protein_partner / self.digest.shared_share(*self.forms)
            own_copy = (self.peptides[0] == self.peptides[1]) * exp(-abs(self.penalties[0] - self.penalties[1]))
            prior *= self.chain_prior(1) * lift + PRIORS.own_copy_partner * own_copy
        errors = (precursor.mass_da - self.mass_da, precursor.spread_da, precursor.tolerance_da)
        fit = (
            PRIORS.types[LINK_TYPES.index(self.item.type)]
            / types.count(self.item.type)
            * density(*errors, PRIORS.precursor_outlier_share)
        )
        return (
            exp(self.evidence + self.doublets)
            * prior
            * (PRIORS.both_known / PRIORS.unknown_mass_range_da if self.has_any_mass else fit)
        )


def search_score(chosen, candidates):
    """Step 6."""
    fitting, claims_a_link = [other for other in candidates if not other.has_any_mass], chosen.item.type == "cross-link"
    agree = [other.peptides == chosen.peptides and not (claims_a_link and not other.item.linker) for other in fitting]
    own, rivals = (
        sum(other.joint for other, agrees in zip(fitting, agree, strict=True) if agrees == side)
        for side in (True, False)
    )
    two_chains = max(
        [0, *(other.joint for other in candidates if other.has_any_mass and other.peptides != chosen.peptides)]
    )
    chains = [
        other.chain_prior(number) * exp(other.own[number] + other.doublets + other.precursor.log_prior)
        for other in candidates
        for number, form in enumerate(other.forms)
        if [form.peptide.letters.replace("I", "L")] != chosen.peptides
    ]
    unknown = (PRIORS.unknown + PRIORS.half_known * max(chains, default=0)) / PRIORS.unknown_mass_range_da
    unknown += min(two_chains, unknown / PRIORS.co_isolated) if chosen.is_own_copy else two_chains
    return log(own / (rivals + unknown))
