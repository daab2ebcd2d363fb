"""Makes decoy sequences. Each depends on its target's sequence and the settings alone, never on the order of files."""

from collections.abc import Sequence

import numpy as np

from xl_plugin.chemistry.enzymes import protease
from xl_plugin.compiled.arrays import Ints
from xl_plugin.errors import SettingsError
from xl_plugin.settings import Settings

_PROTEINS_PER_BATCH = 200


def decoy_sequences(sequences: Sequence[str], settings: Settings, copy: int) -> list[str]:
    """A decoy for each sequence. Copies after the first (0) are shuffled, since there is only one way to reverse."""
    method = "shuffle" if copy else settings.decoy_method
    if method == "reverse" or not sequences:
        return [sequence[::-1] for sequence in sequences]
    enzyme = protease(settings)
    cuts_after, cuts_before = (
        np.isin(range(128), list(side.encode())) for side in (enzyme.cuts_after, enzyme.cuts_before)
    )
    if enzyme.unspecific:
        raise SettingsError("This enzyme cuts everywhere, which leaves no peptide to mix. Use -decoy:method reverse.")
    salt = (settings.decoy_seed * 1000 + copy) % 2**64 if method == "shuffle" else None
    decoys = []
    for first in range(0, len(sequences), _PROTEINS_PER_BATCH):
        text = "\n".join(sequences[first : first + _PROTEINS_PER_BATCH])
        residues = np.frombuffer(f"\n{text}\n".encode(), np.uint8)
        is_start = residues == ord("\n")
        # The first Met stays, so that targets and decoys have as many peptides that can lose it.
        stays = is_start | (np.roll(is_start, 1) & (residues == ord("M")))
        sites = enzyme.cuts(text) + 1
        is_start[sites] = True
        stays[sites - 1] |= cuts_after[residues[sites - 1]] | ~cuts_before[residues[sites]]
        stays[sites] |= cuts_before[residues[sites]]
        stays[:-1] |= (residues[1:] == ord("\n")) & cuts_after[residues[:-1]]
        mixed = residues.copy()
        mixed[~stays] = _mixed(residues[~stays], np.cumsum(is_start)[~stays], salt)
        decoys += mixed.tobytes().decode().split()
    return decoys


def _mixed(residues: Ints, peptides: Ints, salt: int | None) -> Ints:
    """The residues of each peptide, reversed, or shuffled if there is a salt. `peptides` numbers them, ascending."""
    _, starts, lengths = np.unique(peptides, return_index=True, return_counts=True)
    first = np.repeat(starts, lengths)
    offsets = np.arange(len(residues)) - first
    if salt is None:
        return residues[first + np.repeat(lengths, lengths) - 1 - offsets]
    # The order is a hash of the peptide, so one that several proteins share has one decoy, as it is one target.
    places = offsets.astype(np.uint64)
    contents = np.add.reduceat(_hashed(places * 256 + residues), starts) + _hashed(np.array([salt], np.uint64))
    keys = _hashed(np.repeat(_hashed(contents), lengths) + places)
    return residues[np.argsort((first.astype(np.uint64) << 32) | (keys >> 32), kind="stable")]


def _hashed(values: Ints) -> Ints:
    """The SplitMix64 mixing function on uint64. Unlike a library's generator, it can never change."""
    values = values + 0x9E3779B97F4A7C15
    values = (values ^ (values >> 30)) * 0xBF58476D1CE4E5B9
    values = (values ^ (values >> 27)) * 0x94D049BB133111EB
    return values ^ (values >> 31)
