"""The parts of an mzIdentML file that say what was searched and how, and the vocabulary terms that they use."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import PureWindowsPath
from typing import NamedTuple
from urllib.parse import quote

from xl_plugin.chemistry.crosslinker import ANY_RESIDUE, TERMINAL_SITES, Crosslinker
from xl_plugin.chemistry.enzymes import enzymes, openms_enzyme
from xl_plugin.chemistry.residues import recorded_modifications
from xl_plugin.errors import SettingsError
from xl_plugin.results.escaping import escape_xml
from xl_plugin.results.peak_lists import PeakList, searched_series
from xl_plugin.search_result import SearchResult
from xl_plugin.settings import Settings
from xl_plugin.version import __version__

DONOR, ACCEPTOR = ("MS:1002509", "crosslink donor"), ("MS:1002510", "crosslink acceptor")
MATCH_FDR = "MS:1003337", "crosslinked PSM-level global FDR"
RESIDUE_PAIR_FDR = "MS:1002677", "residue-pair-level global FDR"
PROTEIN_PAIR_FDR = "MS:1002676", "protein-pair-level global FDR"
_SEPARATE_FDR = "MS:1003343", "FDR applied separately to self crosslinks and protein heteromeric crosslinks"
_SERIES = {
    "a": "MS:1001108",
    "b": "MS:1001118",
    "c": "MS:1001119",
    "x": "MS:1001261",
    "y": "MS:1001262",
    "z": "MS:1001263",
}
_ENZYMES_DEFINED_OTHERWISE = ("Formic_acid", "glutamyl endopeptidase")
"""OpenMS gives these a term whose rule is not the one that it cuts by."""
_UNKNOWN_MODIFICATION = "MS:1001460", "unknown modification"
_VOCABULARIES = {
    "PSI-MS": "https://raw.githubusercontent.com/HUPO-PSI/psi-ms-CV/master/psi-ms.obo",
    "XLMOD": "https://raw.githubusercontent.com/HUPO-PSI/xlmod-CV/main/XLMOD.obo",
    "UNIMOD": "http://www.unimod.org/obo/unimod.obo",
    "UO": "http://purl.obolibrary.org/obo/uo.obo",
}
_UNITS = {"ppm": ("UO:0000169", "parts per million"), "Da": ("UO:0000221", "dalton"), "s": ("UO:0000010", "second")}
_SPECIFICITIES = {
    "N-term": ("MS:1001189", "modification specificity peptide N-term"),
    "C-term": ("MS:1001190", "modification specificity peptide C-term"),
    "Protein N-term": ("MS:1002057", "modification specificity protein N-term"),
    "Protein C-term": ("MS:1002058", "modification specificity protein C-term"),
}
_XLMOD_NAMES = {
    "XLMOD:02010": "1-ethyl-3-(3-Dimethylaminopropyl)carbodiimide hydrochloride",
    "XLMOD:02041": "formaldehyde",
    "XLMOD:02120": "BuUrBu",
    "XLMOD:02198": "BS(PEG)5",
    "XLMOD:02222": "azide-A-DSBSO",
}
"""Where the vocabulary's name is not ours, letter case aside."""


class FormatTerms(NamedTuple):
    file_term: tuple[str, str]
    id_term: tuple[str, str]
    id_pattern: str


_BY_INDEX = ("MS:1000774", "multiple peak list nativeID format"), "index={index}"
_BY_SCAN = ("MS:1000776", "scan number only nativeID format"), "scan={scan}"
_BY_ID = ("MS:1001530", "mzML unique identifier"), "{spectrum_id}"
FORMATS = {
    "mzML": FormatTerms(("MS:1000584", "mzML format"), *_BY_ID),
    "mzXML": FormatTerms(("MS:1000566", "ISB mzXML format"), *_BY_SCAN),
    "MGF": FormatTerms(("MS:1001062", "Mascot MGF format"), *_BY_INDEX),
    "ms2": FormatTerms(("MS:1001466", "MS2 format"), *_BY_INDEX),
    "Bruker": FormatTerms(("MS:1002817", "Bruker TDF format"), ("MS:1002818", "Bruker TDF nativeID format"), _BY_ID[1]),
}
OTHER_FORMAT = FormatTerms(("MS:1000560", "mass spectrometer file format"), *_BY_INDEX)
"""For a format that a plugin reads."""


class Search(NamedTuple):
    """Runs that were searched alike. Each such group has a protocol and a list of matches."""

    settings: Settings
    series: str
    runs: dict[str, int]
    """Each run's number in the file, by name."""


def searches(result: SearchResult) -> list[Search]:
    found: list[Search] = []
    for number, run in enumerate(result.runs):
        settings = replace(run.settings or result.settings, fdr=result.settings.fdr)
        search = Search(settings, searched_series(run, settings), {})
        alike = next((other for other in found if other[:2] == search[:2]), search)
        alike.runs[run.name] = number
        if alike is search:
            found.append(search)
    # The schema allows no list without a match.
    matched = set(result.matches["run"])
    return [search for search in found if not matched.isdisjoint(search.runs)] or found[:1]


def term(accession: str, name: str, value: object = "", unit: str = "") -> str:
    vocabulary = accession.partition(":")[0]
    text = f'<cvParam cvRef="{"PSI-MS" if vocabulary == "MS" else vocabulary}" accession="{accession}" name="{name}"'
    if value != "":
        text += f' value="{escape_xml(value) if isinstance(value, str) else value}"'
    if unit:
        text += ' unitCvRef="UO" unitAccession="{}" unitName="{}"'.format(*_UNITS[unit])
    return text + "/>"


def modification_term(name: str) -> str:
    accession = _unimod_accessions().get(name) if name else None
    return term(accession, escape_xml(name)) if accession else term(*_UNKNOWN_MODIFICATION, name)


def linker_term(linker: Crosslinker) -> str:
    if not linker.accession:
        return term(*_UNKNOWN_MODIFICATION, linker.name)
    return term(escape_xml(linker.accession), _XLMOD_NAMES.get(linker.accession, escape_xml(linker.name)))


@cache
def _unimod_accessions() -> dict[str, str]:
    import pyopenms

    database = pyopenms.ModificationsDB()
    entries = map(database.getModification, range(database.getNumberOfModifications()))
    return {entry.getId(): accession.upper() for entry in entries if (accession := entry.getUniModAccession())}


def preamble() -> Iterator[str]:
    yield "<cvList>"
    yield from (f'<cv id="{name}" fullName="{name}" uri="{uri}"/>' for name, uri in _VOCABULARIES.items())
    yield "</cvList>"
    yield term("MS:1003385", "mzIdentML crosslinking extension document version", "1.0.0")
    yield f'<AnalysisSoftwareList><AnalysisSoftware id="software" name="xl-plugin" version="{__version__}">'
    yield f"<SoftwareName>{term('MS:1001456', 'analysis software', 'xl-plugin')}</SoftwareName>"
    yield "</AnalysisSoftware></AnalysisSoftwareList>"


def analyses(result: SearchResult, searches: Sequence[Search], has_pairs: bool) -> Iterator[str]:
    yield "<AnalysisCollection>"
    for number, search in enumerate(searches):
        yield f'<SpectrumIdentification id="search_{number}" spectrumIdentificationProtocol_ref="protocol_{number}"'
        yield f' spectrumIdentificationList_ref="matches_{number}">'
        yield from (f'<InputSpectra spectraData_ref="run_{run}"/>' for run in search.runs.values())
        yield '<SearchDatabaseRef searchDatabase_ref="database"/></SpectrumIdentification>'
    if has_pairs:
        yield '<ProteinDetection id="pairing" proteinDetectionProtocol_ref="pair_protocol"'
        yield ' proteinDetectionList_ref="pairs">'
        for number in range(len(searches)):
            yield f'<InputSpectrumIdentifications spectrumIdentificationList_ref="matches_{number}"/>'
        yield "</ProteinDetection>"
    yield "</AnalysisCollection><AnalysisProtocolCollection>"
    for number, search in enumerate(searches):
        yield f'<SpectrumIdentificationProtocol id="protocol_{number}" analysisSoftware_ref="software">'
        yield from _protocol(result, search)
        yield "</SpectrumIdentificationProtocol>"
    if has_pairs:
        yield '<ProteinDetectionProtocol id="pair_protocol" analysisSoftware_ref="software"><Threshold>'
        yield term(*RESIDUE_PAIR_FDR, result.settings.fdr) + term(*PROTEIN_PAIR_FDR, result.settings.fdr)
        yield "</Threshold></ProteinDetectionProtocol>"
    yield "</AnalysisProtocolCollection>"


def _protocol(result: SearchResult, search: Search) -> Iterator[str]:
    settings = search.settings
    yield f"<SearchType>{term('MS:1001083', 'ms-ms search')}</SearchType><AdditionalSearchParams>"
    yield term("MS:1002494", "crosslinking search")
    if "non-covalent" in settings.algorithm_link_types:
        yield term("MS:1003330", "noncovalently associated peptides search")
    yield term("MS:1001211", "parent mass type mono")
    yield term("MS:1001256", "fragment mass type mono")
    yield term(*_SEPARATE_FDR, "true")
    yield from (term(_SERIES[letter], f"param: {letter} ion") for letter in search.series)
    yield f'<userParam name="score" value="{escape_xml(result.score_name)}"/></AdditionalSearchParams>'
    yield "<ModificationParams>"
    yield from _search_modifications(settings, _linkers(result, settings))
    yield "</ModificationParams><Enzymes>"
    semi = str(settings.peptide_specificity == "semi").lower()
    names = (settings.peptide_enzyme, settings.peptide_second_enzyme, *settings.peptide_more_enzymes)
    for number, name in enumerate(openms_enzyme(name) or name for name in names if name.strip()):
        yield f'<Enzyme id="enzyme_{min(search.runs.values())}_{number}" name="{escape_xml(name)}"'
        yield f' missedCleavages="{settings.peptide_missed_cleavages}" semiSpecific="{semi}">'
        yield f"{_enzyme(name, settings)}</Enzyme>"
    yield "</Enzymes>"
    for tag, value, unit in (
        ("FragmentTolerance", settings.fragment_mass_tolerance, settings.fragment_mass_tolerance_unit),
        ("ParentTolerance", settings.precursor_mass_tolerance, settings.precursor_mass_tolerance_unit),
    ):
        yield f"<{tag}>{term('MS:1001412', 'search tolerance plus value', value, unit)}"
        yield f"{term('MS:1001413', 'search tolerance minus value', value, unit)}</{tag}>"
    yield f"<Threshold>{term(*MATCH_FDR, result.settings.fdr)}"
    yield f"{term('MS:1002260', 'PSM:FDR threshold', result.settings.fdr)}</Threshold>"


def _linkers(result: SearchResult, settings: Settings) -> Sequence[Crosslinker]:
    """Those of one among several merged searches."""
    names = {name.casefold() for name in settings.cross_linker_name}
    named = [linker for linker in result.linkers if linker.name.casefold() in names]
    return named if len(named) == len(names) else result.linkers


def _enzyme(spelling: str, settings: Settings) -> str:
    """Its rule, and its term if the vocabulary has one for that rule. Another engine's enzyme may have neither."""
    import pyopenms

    with suppress(SettingsError):
        name, pattern = enzymes(replace(settings, peptide_enzyme=spelling))[0]
        rule = "" if name == "no cleavage" else f"<SiteRegexp>{escape_xml(pattern)}</SiteRegexp>"
        has_term = name and name not in _ENZYMES_DEFINED_OTHERWISE
        accession = pyopenms.ProteaseDB().getEnzyme(name).getPSIID() if has_term else ""
        return rule + (f"<EnzymeName>{term(accession, name)}</EnzymeName>" if accession else "")
    return ""


def _search_modifications(settings: Settings, linkers: Sequence[Crosslinker]) -> Iterator[str]:
    def element(fixed: bool, mass_da: float, residues: str, terminus: str, terms: str) -> str:
        rules = f"<SpecificityRules>{term(*_SPECIFICITIES[terminus])}</SpecificityRules>" if terminus else ""
        return (
            f'<SearchModification fixedMod="{str(fixed).lower()}" massDelta="{mass_da:.6f}" '
            f'residues="{" ".join(residues) or "."}">{rules}{terms}</SearchModification>'
        )

    def on_sites(sites: tuple[str, ...], mass_da: float, terms: str) -> Iterator[str]:
        residues = "".join(site for site in sites if len(site) == 1)
        if residues or ANY_RESIDUE in sites:
            yield element(False, mass_da, "" if ANY_RESIDUE in sites else residues, "", terms)
        yield from (element(False, mass_da, "", end, terms) for site, end in TERMINAL_SITES.items() if site in sites)

    for fixed, found in recorded_modifications(settings):
        yield element(fixed, found.mass_da, found.residues, found.terminus, modification_term(found.name))
    for number, linker in enumerate(linkers):
        a, b = (
            end.sites + end.side_sites * settings.cross_linker_side_reactions for end in (linker.end_a, linker.end_b)
        )
        # The longer peptide is the donor, so either of two unlike ends can be.
        for way, (donor, acceptor) in enumerate(dict.fromkeys([(a, b), (b, a)])):
            yield from on_sites(donor, linker.mass_da, linker_term(linker) + term(*DONOR, 2 * number + way))
            yield from on_sites(acceptor, 0, linker_term(linker) + term(*ACCEPTOR, 2 * number + way))
        for sites, end in dict.fromkeys([(a, linker.end_a), (b, linker.end_b)]):
            for mass_da in end.mono_link_masses_da:
                yield from on_sites(sites, mass_da, modification_term(""))


def inputs(result: SearchResult, files: Mapping[str, PeakList]) -> Iterator[str]:
    """The FASTA files were searched as one database."""
    names = escape_xml(", ".join(PureWindowsPath(path).name for path in result.database_paths))
    yield f'<Inputs><SearchDatabase id="database" location="{_location(result.database_paths[0])}">'
    yield f"<FileFormat>{term('MS:1001348', 'FASTA format')}</FileFormat>"
    yield f'<DatabaseName><userParam name="{names}"/></DatabaseName>'
    yield f"{term('MS:1001197', 'DB composition target+decoy')}</SearchDatabase>"
    for number, run in enumerate(result.runs):
        name, kind = files[run.name]
        file_term, id_term, _ = FORMATS.get(kind, OTHER_FORMAT)
        yield f'<SpectraData id="run_{number}" name="{escape_xml(run.name)}" location="{_location(name)}">'
        yield f"<FileFormat>{term(*file_term)}</FileFormat>"
        yield f"<SpectrumIDFormat>{term(*id_term)}</SpectrumIDFormat></SpectraData>"
    yield "</Inputs>"


def _location(path: str) -> str:
    """A relative URI. Repositories match their uploads by the name alone."""
    return quote(PureWindowsPath(path).name, safe="", errors="surrogateescape")
