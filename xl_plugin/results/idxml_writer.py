"""idXML with OpenPepXL's cross-link keys. It is streamed as text: pyOpenMS would hold every hit in memory."""

import math
from collections.abc import Iterator
from datetime import datetime
from functools import cache, lru_cache
from typing import Any, TextIO

from xl_plugin.chemistry.crosslinker import C_TERM, N_TERM
from xl_plugin.chemistry.enzymes import openms_enzyme
from xl_plugin.chemistry.modifications import Modification
from xl_plugin.chemistry.residues import recorded_modifications
from xl_plugin.columns import AMOUNT_COLUMNS, LIST_SEPARATOR
from xl_plugin.results import idxml_record
from xl_plugin.results.cells import batches, records
from xl_plugin.results.chains import evidences
from xl_plugin.results.escaping import escape_for_openms
from xl_plugin.search_result import SearchResult
from xl_plugin.version import __version__

TERMINUS_NAMES = {"": "ANYWHERE", N_TERM: "N_TERM", C_TERM: "C_TERM"}
_TARGET_DECOY = ("target", "decoy")
_END_OF_SPECTRUM = '<UserParam type="int" name="id_merge_index" value="{}"/>\n</PeptideIdentification>\n'


def write_idxml(result: SearchResult, file: TextIO) -> None:
    file.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n<IdXML version="1.5" '
        'xsi:noNamespaceSchemaLocation="https://www.openms.de/xml-schema/IdXML_1_5.xsd" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">\n'
    )
    file.writelines(_search_parameters(result))
    # XFDR takes exactly one run, so spectrum files are told apart the way IDMerger does it.
    file.write(
        f'<IdentificationRun date="{datetime.now():%Y-%m-%dT%H:%M:%S}" search_engine="XLPairSearch" '
        f'search_engine_version="{__version__}" search_parameters_ref="SP_0">\n'
    )
    file.writelines(_proteins(result))
    file.writelines(_identifications(result))
    file.write("</IdentificationRun>\n</IdXML>\n")


def _parameter(name: str, value: str | float) -> str:
    kind = "string" if isinstance(value, str) else "int" if isinstance(value, int) else "float"
    return f'<UserParam type="{kind}" name="{name}" value="{escape_for_openms(str(value))}"/>\n'


def _list_parameter(name: str, kind: str, values: Any) -> str:
    return f'<UserParam type="{kind}List" name="{name}" value="[{",".join(_item(str(v)) for v in values)}]"/>\n'


def _item(text: str) -> str:
    """Text that OpenMS may find in a comma-separated list."""
    return escape_for_openms(text, ",")


def _search_parameters(result: SearchResult) -> Iterator[str]:
    settings, linker = result.settings, result.linkers[0]
    charges = range(settings.precursor_min_charge, settings.precursor_max_charge + 1)
    enzyme = openms_enzyme(settings.peptide_enzyme) or "unknown_enzyme"
    yield (
        f'<SearchParameters id="SP_0" db="{",".join(map(_item, result.database_paths))}" db_version="" taxonomy="" '
        f'mass_type="monoisotopic" charges="{",".join(map(str, charges))}" '
        f'enzyme="{escape_for_openms(enzyme.lower())}" '
        f'missed_cleavages="{settings.peptide_missed_cleavages}" '
        f'precursor_peak_tolerance="{settings.precursor_mass_tolerance}" '
        f'precursor_peak_tolerance_ppm="{str(settings.precursor_mass_tolerance_unit == "ppm").lower()}" '
        f'peak_mass_tolerance="{settings.fragment_mass_tolerance}" '
        f'peak_mass_tolerance_ppm="{str(settings.fragment_mass_tolerance_unit == "ppm").lower()}">\n'
    )
    for is_fixed, modification in recorded_modifications(settings):
        tag = "FixedModification" if is_fixed else "VariableModification"
        yield from (f'<{tag} name="{escape_for_openms(name)}"/>\n' for name in _openms_names(modification))
    yield _parameter("decoy_string", settings.decoy_string)
    yield _parameter("decoy_prefix", int(settings.decoy_prefix))
    yield _parameter("cross_link:name", linker.name)
    yield _parameter("cross_link:mass", float(linker.mass_da))
    mono_links_da = dict.fromkeys(linker.end_a.mono_link_masses_da + linker.end_b.mono_link_masses_da)
    yield _list_parameter("cross_link:mass_monolink", "float", mono_links_da)
    yield _list_parameter("cross_link:residue1", "string", linker.end_a.sites)
    yield _list_parameter("cross_link:residue2", "string", linker.end_b.sites)
    yield "</SearchParameters>\n"


def _openms_names(found: Modification) -> list[str]:
    """OpenMS looks these up, one site a name, and stops at a plain mass."""
    sites = [f"{found.terminus} {residue}".strip() for residue in found.residues or [""]]
    return [f"{found.name} ({site})" for site in sites if found.name]


def _proteins(result: SearchResult) -> Iterator[str]:
    yield '<ProteinIdentification score_type="" higher_score_better="true" significance_threshold="0">\n'
    for number, protein in enumerate(result.proteins.values()):
        yield (
            f'<ProteinHit id="PH_{number}" accession="{_item(protein.accession)}" score="0" '
            f'sequence="{protein.sequence}">\n'
        )
        yield _parameter("target_decoy", _TARGET_DECOY[protein.decoy_of is not None])
        yield _parameter("Description", protein.description)
        if protein.decoy_of is not None:
            yield _parameter(idxml_record.DECOY_OF_KEY, protein.decoy_of)
        yield "</ProteinHit>\n"
    yield _parameter("SpectrumIdentificationProtocol", "MS:1002494")
    yield _list_parameter("spectra_data", "string", [run.path for run in result.runs])
    yield _parameter(idxml_record.FORMAT_KEY, idxml_record.FORMAT_VERSION)
    yield _parameter(idxml_record.SEARCH_KEY, idxml_record.describe(result))
    yield "</ProteinIdentification>\n"


def _identifications(result: SearchResult) -> Iterator[str]:
    protein_ids = {accession: f"PH_{number}" for number, accession in enumerate(result.proteins)}
    run_numbers = {run.name: number for number, run in enumerate(result.runs)}

    @cache
    def placed(peptide: str, accessions: str, starts: str, joint: str) -> tuple[str, ...]:
        """The residues before and after, the starts and ends from 0, and the proteins' ids, each as one list."""
        items = [
            (
                _flank(found.before, "["),
                _flank(found.after, "]"),
                found.start - 1,
                found.end - 1,
                protein_ids[found.accession],
            )
            for found in evidences(peptide, accessions, starts, result.proteins)
        ]
        return tuple(joint.join(map(str, values)) for values in zip(*items, strict=True))

    ending, null_rows = "", idxml_record.packed_null(result.null)
    for batch in batches(result.matches):
        for match, row in zip(records(batch), idxml_record.packed_rows(batch), strict=True):
            reference = escape_for_openms(match.spectrum_id)
            if match.rank == 1:
                time = f' RT="{match.rt_seconds}"' if math.isfinite(match.rt_seconds) else ""
                yield (
                    f'{ending}<PeptideIdentification score_type="XLPairSearch:score" higher_score_better="true" '
                    f'significance_threshold="0" MZ="{match.precursor_mz}"{time} spectrum_reference="{reference}">\n'
                )
                ending = _END_OF_SPECTRUM.format(run_numbers[match.run])
            before, after, starts, ends, ids = placed(match.peptide_a, match.proteins_a, match.starts_a, " ")
            sequence = escape_for_openms(match.sequence_a)
            yield (
                f'<PeptideHit score="{match.score}" sequence="{sequence}" charge="{match.charge}" '
                f'aa_before="{before}" aa_after="{after}" start="{starts}" end="{ends}" protein_refs="{ids}">\n'
                f"{_scores(match, reference)}{_link(match)}{_amounts(match)}"
            )
            if match.peptide_b:
                before, after, starts, ends, _ = placed(match.peptide_b, match.proteins_b, match.starts_b, ",")
                yield (
                    f'<UserParam type="string" name="BetaPepEv:pre" value="{before}"/>\n'
                    f'<UserParam type="string" name="BetaPepEv:post" value="{after}"/>\n'
                    f'<UserParam type="string" name="BetaPepEv:start" value="{starts}"/>\n'
                    f'<UserParam type="string" name="BetaPepEv:end" value="{ends}"/>\n'
                )
            if null_row := null_rows.pop((match.run, match.index), ""):
                yield f'<UserParam type="string" name="{idxml_record.NULL_KEY}" value="{null_row}"/>\n'
            yield f'<UserParam type="string" name="{idxml_record.ROW_KEY}" value="{row}"/>\n</PeptideHit>\n'
    yield ending


def _flank(residue: str, terminus: str) -> str:
    return {"-": terminus, "?": "X"}.get(residue, residue)


def _scores(match: Any, reference: str) -> str:
    # XFDR reads delta_score as the next hit's score over this one's. For log odds, that is the ratio of the odds.
    gap = match.next_search_score - match.search_score
    text = (
        f'<UserParam type="string" name="spectrum_reference" value="{reference}"/>\n'
        f'<UserParam type="int" name="spectrum_index" value="{match.index}"/>\n'
        f'<UserParam type="string" name="target_decoy" value="{_TARGET_DECOY[match.decoys > 0]}"/>\n'
        f'<UserParam type="int" name="xl_rank" value="{match.rank}"/>\n'
        f'<UserParam type="float" name="OpenPepXL:score" value="{match.score}"/>\n'
        f'<UserParam type="float" name="delta_score" value="{0 if math.isnan(gap) else math.exp(min(gap, 0)):.6f}"/>\n'
        f'<UserParam type="int" name="isotope_error" value="{match.isotope_error}"/>\n'
        f'<UserParam type="float" name="precursor_mz_error_ppm" value="{match.precursor_error_ppm:.4f}"/>\n'
        f'<UserParam type="int" name="matched_linear_alpha" value="{match.linear_ions_a}"/>\n'
        f'<UserParam type="int" name="matched_linear_beta" value="{match.linear_ions_b}"/>\n'
        f'<UserParam type="int" name="matched_xlink_alpha" value="{match.linked_ions_a}"/>\n'
        f'<UserParam type="int" name="matched_xlink_beta" value="{match.linked_ions_b}"/>\n'
    )
    if match.rank == 1:
        text += f'<UserParam type="float" name="q-value" value="{match.q_value:.6g}"/>\n'
    return text


def _amounts(match: Any) -> str:
    """For OpenMS tools, such as TextExporter. Our own reader takes them from the packed row."""
    if math.isnan(match.area):
        return ""
    values = {column.name: getattr(match, column.name) for column in AMOUNT_COLUMNS}
    return "".join(_parameter(f"xl_plugin:{name}", value) for name, value in values.items() if not math.isnan(value))


def _link(match: Any) -> str:
    text = (
        f'<UserParam type="string" name="sequence_beta" value="{escape_for_openms(match.sequence_b) or "-"}"/>\n'
        f'<UserParam type="string" name="accessions_beta" value="{_commas(match.proteins_b)}"/>\n'
        f'<UserParam type="string" name="xl_target_decoy_alpha" value="{_TARGET_DECOY[match.decoy_a]}"/>\n'
        '<UserParam type="string" name="xl_target_decoy_beta" '
        f'value="{_TARGET_DECOY[match.decoy_b] if match.peptide_b else "-"}"/>\n'
    )
    if not match.site_a:
        # OpenMS takes any `xl_type` but a mono-link for a link between two sites.
        return text
    kind, second_site = ("int", match.site_b - 1) if match.site_b else ("string", "-")
    return text + (
        f'<UserParam type="string" name="xl_type" value="{match.type}"/>\n'
        f'<UserParam type="string" name="xl_mod" value="{escape_for_openms(match.linker)}"/>\n'
        f'<UserParam type="float" name="xl_mass" value="{match.link_mass_da}"/>\n'
        f'<UserParam type="int" name="xl_pos1" value="{match.site_a - 1}"/>\n'
        f'<UserParam type="{kind}" name="xl_pos2" value="{second_site}"/>\n'
        f'<UserParam type="string" name="xl_pos1_protein" value="{_commas(match.positions_a)}"/>\n'
        f'<UserParam type="string" name="xl_pos2_protein" value="{_commas(match.positions_b)}"/>\n'
        f'<UserParam type="string" name="xl_term_spec_alpha" value="{TERMINUS_NAMES[match.terminus_a]}"/>\n'
        f'<UserParam type="string" name="xl_term_spec_beta" value="{TERMINUS_NAMES[match.terminus_b]}"/>\n'
    )


@lru_cache(maxsize=1 << 16)
def _commas(items: str) -> str:
    return ",".join(map(_item, items.split(LIST_SEPARATOR))) or "-"
