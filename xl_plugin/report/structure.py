"""The protein chains of a PDB or mmCIF file."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import gemmi
import numpy as np

from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import InputCorruptError
from xl_plugin.files.text import open_text, printable

_MMCIF_START = re.compile(r"^\s*data_", re.MULTILINE | re.IGNORECASE)
_INVISIBLE = re.compile(r"[\ufeff\x00]|\x1b\[[\d;]*m")


class Atom(NamedTuple):
    """The Cα of one residue, named as the file's author named it."""

    chain: str
    number: int
    insertion: str
    serial: int
    b_factor: float
    """A predicted model has its pLDDT here."""

    @property
    def residue(self) -> str:
        return f"{self.number}{self.insertion}"

    @property
    def name(self) -> str:
        return f"{self.chain}:{self.residue}"

    @property
    def has_plain_name(self) -> bool:
        """Whether its chain and residue can stand in another program's command as they are."""
        return bool(re.fullmatch(r"[A-Za-z0-9]+ \d+[A-Za-z]?", f"{self.chain} {self.residue}"))


@dataclass(frozen=True, eq=False)
class StructureChain:
    """The residues that have a Cα."""

    name: str
    sequence: str
    atoms: tuple[Atom, ...]
    coordinates_angstrom: Floats


@dataclass(frozen=True)
class Structure:
    path: Path
    chains: tuple[StructureChain, ...]
    """Those of the first model."""
    model_count: int


def read_structure(path: Path) -> Structure:
    """The first model, with the first of any alternative positions."""
    with open_text(path) as file:
        text = _INVISIBLE.sub("", file.read()).replace("\xa0", " ")
    # Both formats are ASCII, but programs copy job and file names into them.
    text = text.encode("ascii", "replace").decode()
    kind = gemmi.CoorFormat.Mmcif if _MMCIF_START.search(text) else gemmi.CoorFormat.Pdb
    try:
        models = gemmi.read_structure_string(text, format=kind)
        models.remove_alternative_conformations()
        chains = [chain for chain in map(_chain, models[0] if len(models) else ()) if chain.atoms]
    except (RuntimeError, ValueError, IndexError) as error:
        raise InputCorruptError(
            f"{path} cannot be read as a PDB or mmCIF file: {printable(str(error))[:200]}. Download or export it again."
        ) from error
    if not chains:
        raise InputCorruptError(f"{path} holds no protein chain with Cα atoms. Give a PDB or mmCIF file of a protein.")
    return Structure(path, tuple(chains), len(models))


def _chain(chain: gemmi.Chain) -> StructureChain:
    letters, atoms, positions = [], [], []
    for residue in chain:
        known, atom = gemmi.find_tabulated_residue(residue.name), residue.find_atom("CA", "*")
        # Simulation programs have residue names of their own, and a calcium ion is called CA too.
        if atom and (known.is_amino_acid() or residue.find_atom("N", "*")) and residue.seqid.num is not None:
            letters.append(known.one_letter_code.upper().strip() or "X")
            atoms.append(Atom(chain.name, residue.seqid.num, residue.seqid.icode.strip(), atom.serial, atom.b_iso))
            positions.append(atom.pos.tolist())
    return StructureChain(chain.name, "".join(letters), tuple(atoms), np.array(positions))
