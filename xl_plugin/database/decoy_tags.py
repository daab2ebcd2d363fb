"""How an accession says that a protein is a decoy, and of which target."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

_WORD = r"(?:decoy|dec|reversed|reverse|rev|randomized|random|rand|ran|rnd|shuffled|shuffle|shuf|scrambled|xxx)"
_USUAL_PREFIX = re.compile(rf"#+{_WORD}#+|{_WORD}\d{{0,2}}[_:.|-]+|##", re.IGNORECASE)
_USUAL_SUFFIX = re.compile(rf"[_:.|-]{{1,2}}{_WORD}$", re.IGNORECASE)
_USUAL_INSIDE = re.compile(rf"(?<=\|){_WORD}[_-]{{1,2}}|[_-]{_WORD}(?=\||$)", re.IGNORECASE)
_ANY_WORD = re.compile(r"dec|rev|ran|rnd|shuf|scr|xxx|##")


@dataclass(frozen=True, order=True)
class DecoyTag:
    text: str
    prefix: bool

    def marks(self, accession: str) -> bool:
        return accession.startswith(self.text) if self.prefix else accession.endswith(self.text)

    def decoy_accession(self, target: str, copy: int) -> str:
        """DECOY_P1 for the first decoy of P1, then DECOY_2_DECOY_P1: no target has the tag, so no name is ambiguous."""
        if self.prefix:
            return f"{self.text}{copy + 1}_{self.text}{target}" if copy else self.text + target
        return f"{target}{self.text}_{copy + 1}{self.text}" if copy else target + self.text


def target_accession(accession: str, decoy_string: str, decoy_prefix: bool) -> str:
    """The accession without its decoy tag and copy number. A target's comes back as it is."""
    tag = re.escape(decoy_string)
    return re.sub(rf"^{tag}(\d+_{tag})?" if decoy_prefix else rf"({tag}_\d+)?{tag}$", "", accession)


def find_decoys(accessions: Collection[str], configured: DecoyTag) -> tuple[dict[str, str], DecoyTag]:
    """Each decoy's accession without its tag, and the tag that the database goes by.

    The configured tag always counts. Real names can look tagged (REV_HV1H2 is a viral protein), so another tag counts
    only if taking it off gives some other entry's name, or if at least three entries and 30% of all have it.
    """
    tags = {accession: tag for accession in accessions if (tag := _tag_of(accession, configured))}
    bare = {accession: target_accession(accession, tag.text, tag.prefix) for accession, tag in tags.items()}
    counts = Counter(tags.values())
    proven = {tag for accession, tag in tags.items() if configured.marks(accession) or bare[accession] in accessions}
    proven |= {tag for tag, count in counts.items() if count >= max(3, 0.3 * len(accessions))}
    decoys = {accession: bare[accession] for accession, tag in tags.items() if tag in proven}
    for accession in accessions:
        if accession not in decoys and "|" in accession and _ANY_WORD.search(accession.lower()):
            name = _USUAL_INSIDE.sub("", accession)
            if name != accession and name in accessions:
                decoys[accession] = name
    chosen = configured if configured in proven else max(sorted(proven), key=counts.__getitem__, default=configured)
    for accession in accessions:
        if chosen.text in accession and accession not in decoys:
            # No target may keep a name that, bare or tagged, would read back as another's decoy.
            name = target_accession(chosen.decoy_accession(accession, 0), chosen.text, chosen.prefix)
            if chosen.marks(accession) or name != accession:
                decoys[accession] = target_accession(name, chosen.text, chosen.prefix)
    return decoys, chosen


def _tag_of(accession: str, configured: DecoyTag) -> DecoyTag | None:
    usual = None
    if _ANY_WORD.search(accession.lower()):
        if match := _USUAL_PREFIX.match(accession):
            usual = DecoyTag(match[0], prefix=True)
        elif match := _USUAL_SUFFIX.search(accession):
            usual = DecoyTag(match[0], prefix=False)
    if not configured.marks(accession):
        other_end = DecoyTag(configured.text, not configured.prefix)
        return usual or (other_end if other_end.marks(accession) else None)
    # With -decoy_string decoy, the tag of decoy_P1 includes its separator.
    completes_configured = usual and usual.prefix == configured.prefix and usual.text.strip("_:.|-") == configured.text
    return usual if completes_configured else configured
