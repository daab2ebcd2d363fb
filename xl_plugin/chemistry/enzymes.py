"""Where enzymes cut. OpenMS's rules and the user's become look-up tables, so that a proteome takes one pass."""

import re
from dataclasses import dataclass
from functools import cache
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import RESIDUES_DA
from xl_plugin.chemistry.openms import as_text
from xl_plugin.chemistry.residues import custom_residues_da
from xl_plugin.compiled.arrays import Bools, Ints
from xl_plugin.errors import SettingsError
from xl_plugin.parameters import dash_hint
from xl_plugin.settings import Settings

# Known here so that a default search need not load pyOpenMS.
_TRYPSIN = r"(?<=[KRX])(?!P)"
_NO_CLEAVAGE = "()"
_LETTER_CLASS = r"\[[A-Z-]+\]|[A-Z]"
_RULE = re.compile(
    rf"(?:\(\?<=(?P<before>(?:{_LETTER_CLASS}){{1,2}})\)|\(\?<!(?P<not_before>{_LETTER_CLASS})\))?"
    r"(?:\(\?(?P<sign>[=!])(?P<after>[^)]+)\))?"
)
_SIDE = r"\[[A-Z]+\]|\{[A-Z]+\}"
_USERS_RULE = re.compile(rf"({_SIDE})?\|({_SIDE})?")
_OTHER_NAMES = {
    "Glu-C": "glutamyl endopeptidase",
    "Glu-C/P": "glutamyl endopeptidase",
    "Glu-C/D": "staphylococcal protease/D",
    "Clostripain": "Arg-C",
    "Pepsin": "PepsinA",
    "unspecific": "unspecific cleavage",
    "nonspecific": "unspecific cleavage",
}


class Enzyme(NamedTuple):
    name: str
    """As OpenMS spells it; empty for a rule of the user's."""
    pattern: str
    """A regular expression that matches where it cuts."""


class _Rule(NamedTuple):
    """The letters that an enzyme needs around a bond."""

    second_before: str | None
    before: str
    after: str
    cuts_after: str
    cuts_before: str


@dataclass(frozen=True)
class Protease:
    """The enzymes that cut one sample."""

    rules: tuple[_Rule, ...]
    letters: str
    """The residues that have a mass."""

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
        return "" if self.unspecific else "".join(sorted(set(letters) & set(self.letters)))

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


def protease(settings: Settings, plain_letters: str = "") -> Protease:
    """OpenMS cuts wherever a letter might be the right one, as at X. Not so at custom residues and `plain_letters`."""
    custom = "".join(custom_residues_da(settings))
    cutting = (enzyme for enzyme in enzymes(settings) if enzyme.pattern != _NO_CLEAVAGE)
    rules = (_rule(pattern, custom + plain_letters if name else "") for name, pattern in cutting)
    return Protease(tuple(rules), "".join(RESIDUES_DA) + custom)


def enzymes(settings: Settings) -> list[Enzyme]:
    """What `peptide:enzyme`, `peptide:second_enzyme` and `peptide:more_enzymes` name."""
    further = [("second_enzyme", settings.peptide_second_enzyme)]
    further += [("more_enzymes", spelling) for spelling in settings.peptide_more_enzymes]
    found = []
    for key, spelling in [("enzyme", settings.peptide_enzyme), *(item for item in further if item[1].strip())]:
        if name := openms_enzyme(spelling):
            found.append(Enzyme(name, _TRYPSIN if name == "Trypsin" else enzyme_patterns()[name]))
        else:
            found.append(Enzyme("", _users_pattern(spelling, key, "X" in custom_residues_da(settings))))
    return found


def openms_enzyme(spelling: str) -> str:
    """The name that OpenMS has for an enzyme, or nothing. Case, spaces and hyphens do not count."""

    def folded(name: str) -> str:
        return re.sub(r"[\s_-]", "", name.casefold())

    if folded(spelling) == "trypsin":
        return "Trypsin"
    if "|" in spelling:
        # A rule, as the check of the settings tries, needs no pyOpenMS either.
        return ""
    names = {other: name for other, name in _OTHER_NAMES.items() if name in enzyme_patterns()}
    names |= {name: name for name in enzyme_patterns()}
    return next((name for other, name in names.items() if folded(other) == folded(spelling)), "")


def _users_pattern(spelling: str, key: str, x_is_a_residue: bool) -> str:
    """From X!Tandem's notation, as in `[KR]|{P}`. A side that is left out, or is `[X]`, allows every residue."""
    sides = _USERS_RULE.fullmatch("".join(spelling.upper().split()))
    if not sides or not any(sides.groups()):
        raise SettingsError(
            f"-peptide:{key} cannot be {spelling!r}.{dash_hint(spelling)} Give a rule such as [KR]|{{P}}, which cuts "
            f"after K or R but not before P, or one of {', '.join(enzyme_patterns())}."
        )
    pattern = "".join(
        f"(?{direction}{'=' if side[0] == '[' else '!'}[{side[1:-1]}])"
        for direction, side in zip(("<", ""), sides.groups(), strict=True)
        if side and (side != "[X]" or x_is_a_residue)
    )
    return pattern or "(?<=[A-Z])"


@cache
def enzyme_patterns() -> dict[str, str]:
    """OpenMS's regular expression for each of its enzymes, by name."""
    import pyopenms

    database = pyopenms.ProteaseDB()
    names: list[str] = []
    database.getAllNames(names)
    return {name: database.getEnzyme(name).getRegEx() for name in sorted(map(as_text, names), key=str.casefold)}


def _rule(pattern: str, unrecognised: str) -> _Rule:
    parts = _RULE.fullmatch(pattern)
    if not parts:
        raise SettingsError(f"The cleavage rule {pattern} is of a form that cannot be searched. Choose another enzyme.")

    def among(letter_class: str) -> str:
        letters = "".join(re.findall(letter_class, ascii_uppercase))
        return letters if letters == ascii_uppercase else "".join(one for one in letters if one not in unrecognised)

    def all_but(letter_class: str | None) -> str:
        return re.sub(letter_class or "", "", ascii_uppercase)

    before = [among(item) for item in re.findall(_LETTER_CLASS, parts["before"] or "")]
    after = among(parts["after"]) if parts["sign"] == "=" else all_but(parts["after"])
    return _Rule(
        second_before=before[0] if len(before) == 2 else None,
        before=before[-1] if before else all_but(parts["not_before"]),
        after=after,
        cuts_after=before[-1] if before else "",
        cuts_before=after if parts["sign"] == "=" else "",
    )
