"""Where enzymes cut. The rules are OpenMS's, turned into look-up tables so that a proteome takes one pass."""

import re
from dataclasses import dataclass
from functools import cache
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import RESIDUES_DA
from xl_plugin.compiled.arrays import Bools, Ints
from xl_plugin.errors import SettingsError
from xl_plugin.settings import Settings

# Known here so that a default search need not load pyOpenMS.
_TRYPSIN = r"(?<=[KRX])(?!P)"
_NO_CLEAVAGE = "()"
_LETTER_CLASS = r"\[[A-Z-]+\]|[A-Z]"
_RULE = re.compile(rf"(?:\(\?<=(?P<before>(?:{_LETTER_CLASS}){{1,2}})\))?(?:\(\?(?P<sign>[=!])(?P<after>[^)]+)\))?")


class _Rule(NamedTuple):
    """The letters that an enzyme needs around a bond."""

    second_before: str | None
    before: str
    after: str
    cuts_after: str
    cuts_before: str


@dataclass(frozen=True)
class Protease:
    """One enzyme, or two that cut the same sample."""

    rules: tuple[_Rule, ...]

    @property
    def unspecific(self) -> bool:
        return any(rule.before == rule.after == ascii_uppercase for rule in self.rules)

    @property
    def cuts_after(self) -> str:
        """The residues that it recognises and cuts after. Once linked, these cannot end a peptide."""
        return self._residues("".join(rule.cuts_after for rule in self.rules))

    @property
    def cuts_before(self) -> str:
        """The residues that it recognises and cuts before. Once linked, these cannot start a peptide."""
        return self._residues("".join(rule.cuts_before for rule in self.rules))

    def _residues(self, letters: str) -> str:
        return "" if self.unspecific else "".join(sorted(set(letters) & set(RESIDUES_DA)))

    def cuts(self, text: str) -> Ints:
        """The positions before which it cuts, ascending.

        Only bonds between two capital letters count, so proteins may be joined by line breaks.
        """
        letters = text.encode("ascii", "replace")
        cut = np.zeros(len(letters), bool)
        for rule in self.rules:
            fits = _among(letters, rule.before)[:-1] & _among(letters, rule.after)[1:]
            if rule.second_before is not None:
                fits[:1] = False
                fits[1:] &= _among(letters, rule.second_before)[:-2]
            cut[1:] |= fits
        return np.flatnonzero(cut).astype(np.int64, copy=False)


def _among(letters: bytes, wanted: str) -> Bools:
    return np.frombuffer(letters.translate(bytes(chr(code) in wanted for code in range(256))), bool)


def protease(settings: Settings) -> Protease:
    """What `peptide:enzyme` and `peptide:second_enzyme` name."""
    patterns = [_pattern(settings.peptide_enzyme, "enzyme")]
    if settings.peptide_second_enzyme.strip():
        patterns.append(_pattern(settings.peptide_second_enzyme, "second_enzyme"))
    return Protease(tuple(_rule(pattern) for pattern in patterns if pattern != _NO_CLEAVAGE))


def _pattern(name: str, key: str) -> str:
    folded = name.strip().casefold()
    if folded == "trypsin":
        return _TRYPSIN
    for known, pattern in enzyme_patterns().items():
        if known.casefold() == folded:
            return pattern
    raise SettingsError(f"-peptide:{key} cannot be {name!r}. Give one of {', '.join(enzyme_patterns())}.")


@cache
def enzyme_patterns() -> dict[str, str]:
    """OpenMS's regular expression for each of its enzymes, by name."""
    import pyopenms

    database = pyopenms.ProteaseDB()
    names: list[str] = []
    database.getAllNames(names)
    return {name: database.getEnzyme(name).getRegEx() for name in sorted(names, key=str.casefold)}


def _rule(pattern: str) -> _Rule:
    parts = _RULE.fullmatch(pattern)
    if not parts:
        raise SettingsError(f"The cleavage rule {pattern} is of a form that cannot be searched. Choose another enzyme.")
    before = ["".join(re.findall(item, ascii_uppercase)) for item in re.findall(_LETTER_CLASS, parts["before"] or "")]
    lookahead = f"(?{parts['sign']}{parts['after']})" if parts["sign"] else ""
    after = "".join(re.findall(lookahead + ".", ascii_uppercase))
    return _Rule(
        second_before=before[0] if len(before) == 2 else None,
        before=before[-1] if before else ascii_uppercase,
        after=after,
        cuts_after=before[-1] if before else "",
        cuts_before=after if parts["sign"] == "=" else "",
    )
