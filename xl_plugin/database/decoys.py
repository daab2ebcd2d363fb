"""Loads the database: every target with the same number of decoys, ready-made where the files have them."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence

from xl_plugin.database.contaminants import read_contaminants
from xl_plugin.database.decoy_sequences import decoy_sequences
from xl_plugin.database.decoy_tags import DecoyTag, find_decoys
from xl_plugin.database.fasta import read_fasta, safe_accession
from xl_plugin.database.massless import note_massless_letters
from xl_plugin.database.protein import Protein, ProteinDatabase
from xl_plugin.errors import InputEmptyError, SettingsError
from xl_plugin.files.text import StrPath
from xl_plugin.settings import Settings

_STAND_IN_LENGTH_SHARE = 0.1


def load_database(
    paths: Sequence[StrPath],
    settings: Settings,
    notes: list[str],
    decoy_paths: Sequence[StrPath] = (),
    contaminant_paths: Sequence[StrPath] = (),
) -> ProteinDatabase:
    """Every entry of `decoy_paths` is a decoy, tagged or not. What the user should know is added to `notes`."""
    configured = DecoyTag(settings.decoy_string, settings.decoy_prefix)
    if configured.text.split() != [safe_accession(configured.text)]:
        raise SettingsError(
            f"-decoy_string cannot be {configured.text!r}. Give a tag without spaces, commas or semicolons."
        )
    entries, declared = read_fasta(paths, notes), read_fasta(decoy_paths, notes)
    entries += read_contaminants(contaminant_paths, entries, notes)
    untagged, tag = find_decoys({protein.accession for protein in entries + declared}, configured)
    targets = [protein for protein in entries if protein.accession not in untagged]
    if all(protein.contaminant for protein in targets):
        raise InputEmptyError(
            f"{', '.join(map(str, paths))}: every protein has a decoy tag, such as {tag.text!r}. "
            "Add the targets, or correct -decoy_string."
        )
    if tag != configured:
        notes.append(
            f"The database has decoys tagged {tag.text!r}, so that tag is used in place of {configured.text!r}."
        )
    note_massless_letters(targets, settings, notes)

    supplied = [protein for protein in entries if protein.accession in untagged] + declared
    ready = _by_target(targets, supplied, untagged)
    usual_count = Counter(sorted(len(decoys) for decoys in ready.values() if decoys)).most_common(1)
    ratio = max(settings.decoy_multiple, usual_count[0][0] if usual_count else 1)
    used = sum(min(len(decoys), ratio) for decoys in ready.values())
    if used < len(supplied):
        notes.append(f"Ready-made decoys left out, as no target needs or fits them: {len(supplied) - used:,}.")
    if supplied and used < ratio * len(targets):
        notes.append(f"Decoys made so that every target has {ratio}: {ratio * len(targets) - used:,}.")

    decoys = []
    for copy in range(ratio):
        lacking = [target.sequence for target in targets if len(ready[target.accession]) <= copy]
        made = iter(decoy_sequences(lacking, settings, copy))
        for target in targets:
            own = ready[target.accession]
            description, sequence = (own[copy].description, own[copy].sequence) if copy < len(own) else ("", next(made))
            accession = tag.decoy_accession(target.accession, copy)
            decoys.append(Protein(accession, description, sequence, target.accession, target.contaminant))
    return ProteinDatabase((*targets, *decoys), float(ratio), tag.text, tag.prefix)


def _by_target(targets: list[Protein], decoys: list[Protein], untagged: dict[str, str]) -> dict[str, list[Protein]]:
    """Gives ready-made decoys to targets: by name, else by composition, else by length.

    Links within one protein are judged against that protein's own decoy, so a decoy without a target is of no use.
    """
    ready: dict[str, list[Protein]] = {target.accession: [] for target in targets}
    target_sequences = {target.accession: target.sequence for target in targets}
    nameless = []
    for decoy in sorted(decoys, key=lambda protein: (protein.accession, protein.sequence)):
        name = untagged.get(decoy.accession, decoy.accession)
        if name not in ready:
            nameless.append(decoy)
        elif decoy.sequence not in (target_sequences[name], *(other.sequence for other in ready[name])):
            ready[name].append(decoy)
    if nameless:
        lacking = sorted((target for target in targets if not ready[target.accession]), key=lambda t: t.accession)
        known = set(target_sequences.values())
        strangers = _give_by_composition(lacking, [decoy for decoy in nameless if decoy.sequence not in known], ready)
        _give_by_length([target for target in lacking if not ready[target.accession]], strangers, ready)
    return ready


def _give_by_composition(
    targets: list[Protein], decoys: list[Protein], ready: dict[str, list[Protein]]
) -> list[Protein]:
    """Returns the decoys that are no target's residues in another order."""
    owners = defaultdict(list)
    for target in targets:
        owners[_composition(target)].append(ready[target.accession])
    strangers: list[Protein] = []
    for decoy in decoys:
        min(owners.get(_composition(decoy), [strangers]), key=len).append(decoy)
    return strangers


def _composition(protein: Protein) -> bytes:
    return bytes(sorted(protein.sequence.encode()))


def _give_by_length(targets: list[Protein], decoys: list[Protein], ready: dict[str, list[Protein]]) -> None:
    decoys = sorted(decoys, key=lambda decoy: len(decoy.sequence))
    lengths = [len(decoy.sequence) for decoy in decoys]
    for target in targets:
        length = len(target.sequence)
        above = bisect_left(lengths, length)
        near = [(abs(lengths[place] - length), place) for place in (above - 1, above) if 0 <= place < len(lengths)]
        if near and min(near)[0] <= _STAND_IN_LENGTH_SHARE * length:
            place = min(near)[1]
            ready[target.accession].append(decoys.pop(place))
            del lengths[place]
