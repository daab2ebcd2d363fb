"""The peptides of a match as the writers need them: with their lists parsed, and the link placed."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from xl_plugin.chemistry.crosslinker import C_TERM, N_TERM
from xl_plugin.chemistry.modifications import PlacedModification, parse_modifications
from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.database.protein import Protein


class WrittenChain(NamedTuple):
    peptide: str
    modifications: tuple[PlacedModification, ...]
    link_places: tuple[int, ...]
    """Counted like a modification's place. A loop-link has two, and a peptide with no link has none."""


class Evidence(NamedTuple):
    """Where a peptide lies in a protein."""

    accession: str
    start: int
    end: int
    """Both from 1, and inclusive."""
    before: str
    after: str
    """The neighbouring residues: `-` at the protein's end, and `?` where its sequence is not known."""


def chains_of(matches: pd.DataFrame) -> Iterator[tuple[WrittenChain, ...]]:
    """The one or two chains of each match."""
    matches = matches.fillna({"site_a": 0, "site_b": 0})
    stems = ("peptide", "modifications", "site", "terminus")
    sides = (zip(*(matches[f"{stem}_{side}"].tolist() for stem in stems), strict=True) for side in "ab")
    for a, b in zip(*sides, strict=True):
        yield (_chain(a[0], a[1], a[2:]), _chain(b[0], b[1], b[2:])) if b[0] else (_chain(a[0], a[1], a[2:], b[2:]),)


@lru_cache(maxsize=1 << 16)
def _chain(peptide: str, modifications: str, *ends: tuple[int, str]) -> WrittenChain:
    on_terminus = {N_TERM: 0, C_TERM: len(peptide) + 1}
    places = tuple(on_terminus.get(terminus, site) for site, terminus in ends if site)
    return WrittenChain(peptide, parse_modifications(modifications), places)


def evidences(peptide: str, accessions: str, starts: str, proteins: Mapping[str, Protein]) -> list[Evidence]:
    found = []
    for accession, text in zip(accessions.split(LIST_SEPARATOR), starts.split(LIST_SEPARATOR), strict=True):
        sequence, start = proteins[accession].sequence, int(text)
        end = start + len(peptide) - 1
        beyond = "-" if sequence else "?"
        before, after = sequence[start - 2 : start - 1] or beyond, sequence[end : end + 1] or beyond
        found.append(Evidence(accession, start, end, before, after))
    return found


def proforma(matches: pd.DataFrame) -> list[str]:
    """Each match without its charge. Masses stand for names, since every reader can add those up."""
    texts = []
    for chains, mass_da in zip(chains_of(matches), matches["link_mass_da"].tolist(), strict=True):
        if len(chains) == 2 and not chains[0].link_places:
            texts.append("+".join(map(_tagged, chains)))
        elif len(chains) == 2:
            texts.append(f"{_tagged(chains[0], f'{mass_da:+.6f}#XL1')}//{_tagged(chains[1], '#XL1')}")
        else:
            label = "#XL1" if len(chains[0].link_places) == 2 else ""
            texts.append(_tagged(chains[0], f"{mass_da:+.6f}{label}", label))
    return texts


@lru_cache(maxsize=1 << 16)
def _tagged(chain: WrittenChain, *link_tags: str) -> str:
    tags = [(place, f"{mass_da:+.6f}") for place, _, mass_da in chain.modifications]
    parts = ["", *chain.peptide.replace("B", "X").replace("Z", "X"), ""]
    for place, tag in (*tags, *zip(chain.link_places, link_tags, strict=False)):
        parts[place] += f"[{tag}]"
    return "-".join(filter(None, (parts[0], "".join(parts[1:-1]), parts[-1])))
