"""The `protons` features: whether the peptides have basic sites for the charge that the precursor carries."""

from collections.abc import Sequence

import numpy as np

from xl_plugin.compiled.arrays import Floats
from xl_plugin.plugins.features import Match
from xl_plugin.plugins.hooktypes import Chain
from xl_plugin.settings import Settings


def compute(matches: Sequence[Match], settings: Settings) -> dict[str, Floats]:
    spare = np.array([sum(map(_basic_sites, match.chains)) - match.charge for match in matches], float)
    return {"spare_sites": spare.clip(min=0), "lacking_sites": (-spare).clip(min=0)}


def _basic_sites(chain: Chain) -> int:
    """The N-terminus, and each Lys, Arg and His that holds no link."""
    return 1 + sum(letter in "KRH" for site, letter in enumerate(chain.peptide, 1) if site not in chain.sites)
