"""The simulated test tube: proteins, the links between them, and the peptides that trypsin leaves."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from random import Random
from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.crosslinker import ANY_RESIDUE, C_TERM, N_TERM, LinkerEnd
from xl_plugin.chemistry.labels import HEAVY, LIGHT, heavy_labels
from xl_plugin.database.protein import Protein
from xl_plugin.simulate.design import Design

# Rounded shares in natural proteins, in per cent.
_RESIDUES = "ACDEFGHIKLMNPQRSTVWY"
_SHARES = np.array([8, 1.5, 5.5, 7, 4, 7, 2, 6, 6, 9.5, 2.5, 4, 4.5, 4, 5.5, 6.5, 5.5, 7, 1, 3]) / 100
_LENGTHS = range(5, 27)
_MISSED_CLEAVAGES = 2
_LONGEST_LOOP = 15
_TRIES = 2000


class Site(NamedTuple):
    position: int
    """In the protein, from 1."""
    terminus: str = ""


class SimulatedChain(NamedTuple):
    accession: str
    """Empty where the protein is not in the database."""
    peptide: str
    start: int
    """The position of its first residue in the protein."""
    sites: tuple[Site, ...] = ()
    label: str = ""
    """As in the match table."""


class Analyte(NamedTuple):
    """What was in the collision cell. The first site is bound by `end_a` of the linker, the second by `end_b`."""

    kind: str
    chains: tuple[SimulatedChain, ...] = ()
    link_mass_da: float = 0.0


_Forms = tuple[SimulatedChain, ...]
"""The peptides that digestion can leave around the same sites, the shortest first."""


def random_proteins(count: int, seed: int = 1, median_length: int = 400) -> tuple[Protein, ...]:
    """Proteins `SIM00001` and so on, with the composition of natural ones."""
    generator = np.random.default_rng(seed)
    lengths = np.maximum(generator.lognormal(np.log(median_length), 0.4, count).astype(int), 30)
    letters = generator.choice(np.frombuffer(_RESIDUES.encode(), np.uint8), lengths.sum(), p=_SHARES)
    return tuple(
        Protein(f"SIM{number:05d}", f"Simulated protein {number}", "M" + residues[1:].tobytes().decode())
        for number, residues in enumerate(np.split(letters, np.cumsum(lengths))[:-1], 1)
    )


def with_labels(analytes: Sequence[Analyte], design: Design) -> list[Analyte]:
    random, letters = Random(f"labels {design.seed}"), {label.residues for label in heavy_labels(design.label)}

    def labelled(chain: SimulatedChain) -> SimulatedChain:
        label = HEAVY if random.random() < design.heavy_share else LIGHT
        return chain._replace(label=label) if letters & set(chain.peptide) else chain

    return [analyte._replace(chains=tuple(map(labelled, analyte.chains))) for analyte in analytes]


class Sample:
    """Draws analytes. Cross-links come again and again from a fixed set of residue pairs and protein pairs."""

    def __init__(self, design: Design, proteins: Sequence[Protein]) -> None:
        self._design = design
        self._proteins = proteins
        self._random = Random(design.seed)
        # Reversed, so that they differ from the database whatever seed made it.
        absent = random_proteins(50, self._random.getrandbits(32))
        self._absent = [Protein("", "", protein.sequence[::-1]) for protein in absent]
        self._sites = cache(_sites)
        self._cuts = cache(_cuts)
        self._interactions: list[list[Protein]] = []

    def analytes(self) -> list[Analyte]:
        shares = {kind: share for kind, share in self._design.shares.items() if share > 0}
        pools = {kind: self._pool(kind, share / sum(shares.values())) for kind, share in shares.items()}
        kinds = [kind for kind, pool in pools.items() if pool]
        if not kinds:
            raise ValueError(f"{self._design.linker.name} forms none of {', '.join(shares)} on these proteins")
        choices = [(kind, *member) for kind in kinds for member in pools[kind]]
        weights: list[float] = []
        for kind in kinds:
            abundances = np.array([self._random.lognormvariate(0, 1) for _ in pools[kind]])
            weights.extend(shares[kind] * abundances / abundances.sum())
        return [
            Analyte(kind, tuple(map(self._digested, chains)), link_mass_da)
            for kind, chains, link_mass_da in self._random.choices(choices, weights, k=self._design.spectra)
        ]

    def _digested(self, forms: _Forms) -> SimulatedChain:
        return forms[0] if self._random.random() < 0.75 else self._random.choice(forms)

    def _pool(self, kind: str, share: float) -> list[tuple[tuple[_Forms, ...], float]]:
        spectra = share * self._design.spectra
        size = max(1, round(spectra / (self._design.spectra_per_link if kind in ("intra", "inter", "self") else 1)))
        if kind == "inter":
            count = max(1, round(size / self._design.links_per_protein_pair)) if len(self._proteins) > 1 else 0
            self._interactions = [self._random.sample(self._proteins, 2) for _ in range(count)]
        pool = []
        for _ in range(size):
            member = next(self._candidates(kind), None)
            if member is None:
                break
            pool.append(member)
        return pool

    def _candidates(self, kind: str) -> Iterator[tuple[tuple[_Forms, ...], float]]:
        if kind == "mono-link":
            linker = self._design.linker
            mono_links = [(end, mass) for end in (linker.end_a, linker.end_b) for mass in end.mono_link_masses_da]
            for end, mass_da in self._random.choices(mono_links, k=_TRIES // 100) if mono_links else ():
                if forms := self._linked(self._any_protein(), end):
                    yield (forms,), mass_da
            return
        makers: dict[str, Callable[[], tuple[_Forms, ...]]] = {
            "intra": lambda: self._cross_link(*[self._any_protein()] * 2),
            "inter": lambda: (
                self._cross_link(*self._random.choice(self._interactions)) if self._interactions else ((),)
            ),
            "self": self._self_link,
            "linear": lambda: (self._unlinked(),),
            "non-covalent": lambda: (self._unlinked(), self._unlinked()),
            "loop-link": self._loop_link,
            "half-right": lambda: self._cross_link(*self._random.sample([self._any_protein(), self._any_absent()], 2)),
            "unexplainable": lambda: self._random.choice(
                [(), self._cross_link(self._any_absent(), self._any_absent())]
            ),
        }
        if kind not in makers:
            raise ValueError(f"{kind!r} is not a kind of spectrum: use mono-link, {', '.join(makers)}")
        for _ in range(_TRIES):
            if all(chains := makers[kind]()):
                yield chains, 0.0 if kind in ("linear", "non-covalent") else self._design.linker.mass_da

    def _any_protein(self) -> Protein:
        return self._random.choice(self._proteins)

    def _any_absent(self) -> Protein:
        return self._random.choice(self._absent)

    def _unlinked(self) -> _Forms:
        protein = self._any_protein()
        position = self._random.randint(1, len(protein.sequence))
        return self._forms(protein, position, position, ())

    def _linked(self, protein: Protein, end: LinkerEnd) -> _Forms:
        sites = self._sites(protein.sequence, end)
        if not sites:
            return ()
        site = self._random.choice(sites)
        return self._forms(protein, site.position, site.position, (site,))

    def _cross_link(self, first: Protein, second: Protein) -> tuple[_Forms, ...]:
        a, b = self._linked(first, self._design.linker.end_a), self._linked(second, self._design.linker.end_b)
        if first is second and any(_touch(one, other) for one in a for other in b):
            return ((),)
        return a, b

    def _self_link(self) -> tuple[_Forms, ...]:
        protein = self._any_protein()
        for chain in self._linked(protein, self._design.linker.end_a)[:1]:
            last = chain.start + len(chain.peptide) - 1
            sites = self._sites(protein.sequence, self._design.linker.end_b)
            for site in sorted(sites, key=lambda site: site != chain.sites[0]):
                if chain.start <= site.position < last:
                    return (chain,), (chain._replace(sites=(site,)),)
        return ((),)

    def _loop_link(self) -> tuple[_Forms, ...]:
        protein = self._any_protein()
        for chain in self._linked(protein, self._design.linker.end_a)[:1]:
            sites, first = self._sites(protein.sequence, self._design.linker.end_b), chain.sites[0]
            if near := [site for site in sites if 0 < abs(site.position - first.position) <= _LONGEST_LOOP]:
                second = self._random.choice(near)
                low, high = sorted((first.position, second.position))
                return (self._forms(protein, low, high, (first, second)),)
        return ((),)

    def _forms(self, protein: Protein, low: int, high: int, sites: tuple[Site, ...]) -> _Forms:
        """The tryptic peptides that hold the residues `low` to `high`. Trypsin does not cut after a linked residue."""
        cuts = self._cuts(protein.sequence)
        first = bisect_left(cuts, low) - 1
        last = min(bisect_right(cuts, high), len(cuts) - 1) if sites else bisect_left(cuts, high)
        spare = _MISSED_CLEAVAGES - (last - first - 1)
        spans = [
            (cuts[first - left], cuts[last + extra - left])
            for extra in range(spare + 1)
            for left in range(extra + 1)
            if first - left >= 0 and last + extra - left < len(cuts)
        ]
        return tuple(
            SimulatedChain(protein.accession, protein.sequence[start:stop], start + 1, sites)
            for start, stop in spans
            if stop - start in _LENGTHS
        )


def _cuts(sequence: str) -> list[int]:
    return [0, *(match.end() for match in re.finditer("[KR](?=[^P])", sequence)), len(sequence)]


def _sites(sequence: str, end: LinkerEnd) -> list[Site]:
    anywhere = ANY_RESIDUE in end.sites
    sites = [Site(position) for position, letter in enumerate(sequence, 1) if anywhere or letter in end.sites]
    return sites + [site for site in (Site(1, N_TERM), Site(len(sequence), C_TERM)) if site.terminus in end.sites]


def _touch(one: SimulatedChain, other: SimulatedChain) -> bool:
    """Linked neighbours have the mass of a mono-link, and overlapping peptides need two copies of their protein."""
    return one.start <= other.start + len(other.peptide) and other.start <= one.start + len(one.peptide)
