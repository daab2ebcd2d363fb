"""The parts of an mzIdentML file that say what was searched and how, and the vocabulary terms that they use."""

from collections.abc import Iterator
from functools import cache
from pathlib import PureWindowsPath
from typing import NamedTuple

from xl_plugin.chemistry.crosslinker import ANY_RESIDUE, TERMINAL_SITES, Crosslinker
from xl_plugin.chemistry.enzymes import openms_enzyme
from xl_plugin.chemistry.residues import recorded_modifications
from xl_plugin.results.escaping import escape_xml
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.version import __version__

DONOR, ACCEPTOR = ("MS:1002509", "crosslink donor"), ("MS:1002510", "crosslink acceptor")
Q_VALUE = "MS:1002354", "PSM-level q-value"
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
_FORMATS = {
    ".mzml": FormatTerms(("MS:1000584", "mzML format"), ("MS:1001530", "mzML unique identifier"), "{spectrum_id}"),
    ".mzxml": FormatTerms(("MS:1000566", "ISB mzXML format"), *_BY_SCAN),
    ".mgf": FormatTerms(("MS:1001062", "Mascot MGF format"), *_BY_INDEX),
    ".ms2": FormatTerms(("MS:1001466", "MS2 format"), *_BY_INDEX),
}


def format_terms(run: RunRecord) -> FormatTerms:
    """By the ending, as the file may be gone. OpenPepXL may name the vendor's file, but what it searched is mzML."""
    return _FORMATS.get(PureWindowsPath(run.path.lower().removesuffix(".gz")).suffix, _FORMATS[".mzml"])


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
    yield f"<SoftwareName>{term('MS:1000799', 'custom unreleased software tool', 'xl-plugin')}</SoftwareName>"
    yield "</AnalysisSoftware></AnalysisSoftwareList>"


def protocol(result: SearchResult) -> Iterator[str]:
    settings = result.settings
    yield '<AnalysisCollection><SpectrumIdentification id="search" spectrumIdentificationProtocol_ref="protocol"'
    yield ' spectrumIdentificationList_ref="matches">'
    yield from (f'<InputSpectra spectraData_ref="run_{number}"/>' for number in range(len(result.runs)))
    yield '<SearchDatabaseRef searchDatabase_ref="database"/></SpectrumIdentification></AnalysisCollection>'
    yield '<AnalysisProtocolCollection><SpectrumIdentificationProtocol id="protocol" analysisSoftware_ref="software">'
    yield f"<SearchType>{term('MS:1001083', 'ms-ms search')}</SearchType><AdditionalSearchParams>"
    yield term("MS:1002494", "crosslinking search")
    if "non-covalent" in settings.algorithm_link_types:
        yield term("MS:1003330", "noncovalently associated peptides search")
    yield term("MS:1001211", "parent mass type mono")
    yield term("MS:1001256", "fragment mass type mono")
    yield from _ion_series(result)
    yield f'<userParam name="score" value="{escape_xml(result.score_name)}"/></AdditionalSearchParams>'
    yield "<ModificationParams>"
    yield from _search_modifications(result)
    yield "</ModificationParams><Enzymes>"
    semi = str(settings.peptide_specificity == "semi").lower()
    names = (settings.peptide_enzyme, settings.peptide_second_enzyme, *settings.peptide_more_enzymes)
    for number, name in enumerate(openms_enzyme(name) or name for name in names if name):
        yield f'<Enzyme id="enzyme_{number}" missedCleavages="{settings.peptide_missed_cleavages}"'
        yield f' semiSpecific="{semi}"><EnzymeName>{_enzyme_term(name)}</EnzymeName></Enzyme>'
    yield "</Enzymes>"
    for tag, value, unit in (
        ("FragmentTolerance", settings.fragment_mass_tolerance, settings.fragment_mass_tolerance_unit),
        ("ParentTolerance", settings.precursor_mass_tolerance, settings.precursor_mass_tolerance_unit),
    ):
        yield f"<{tag}>{term('MS:1001412', 'search tolerance plus value', value, unit)}"
        yield f"{term('MS:1001413', 'search tolerance minus value', value, unit)}</{tag}>"
    yield f"<Threshold>{term('MS:1003337', 'crosslinked PSM-level global FDR', settings.fdr)}</Threshold>"
    yield "</SpectrumIdentificationProtocol></AnalysisProtocolCollection>"


def _ion_series(result: SearchResult) -> Iterator[str]:
    settings = result.settings
    electrons = settings.fragment_activation in ("ETD", "EThcD")
    for series, accession, used in (
        ("a", "MS:1001108", settings.ions_a_ions),
        ("b", "MS:1001118", settings.ions_b_ions),
        ("c", "MS:1001119", settings.ions_c_ions or electrons),
        ("x", "MS:1001261", settings.ions_x_ions),
        ("y", "MS:1001262", settings.ions_y_ions),
        ("z", "MS:1001263", settings.ions_z_ions or electrons),
    ):
        if used:
            yield term(accession, f"param: {series} ion")


def _enzyme_term(name: str) -> str:
    import pyopenms

    database = pyopenms.ProteaseDB()
    for known in database.getAllNames():
        if known.casefold() == name.casefold() and (accession := database.getEnzyme(known).getPSIID()):
            return term(accession, escape_xml(known))
    return term("MS:1001045", "cleavage agent name", name)


def _search_modifications(result: SearchResult) -> Iterator[str]:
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

    settings = result.settings
    for fixed, found in recorded_modifications(settings):
        yield element(fixed, found.mass_da, found.residues, found.terminus, modification_term(found.name))
    for number, linker in enumerate(result.linkers):
        a, b = (
            end.sites + end.side_sites * settings.cross_linker_side_reactions for end in (linker.end_a, linker.end_b)
        )
        # The longer peptide is the donor, so either of two unlike ends can be.
        for way, (donor, acceptor) in enumerate(dict.fromkeys([(a, b), (b, a)])):
            yield from on_sites(donor, linker.mass_da, linker_term(linker) + term(*DONOR, 2 * number + way))
            yield from on_sites(acceptor, 0, term(*ACCEPTOR, 2 * number + way))
        for sites, end in dict.fromkeys([(a, linker.end_a), (b, linker.end_b)]):
            for mass_da in end.mono_link_masses_da:
                yield from on_sites(sites, mass_da, modification_term(""))


def inputs(result: SearchResult) -> Iterator[str]:
    """The FASTA files were searched as one database."""
    names = escape_xml(", ".join(PureWindowsPath(path).name for path in result.database_paths))
    yield f'<Inputs><SearchDatabase id="database" location="{_location(result.database_paths[0])}">'
    yield f"<FileFormat>{term('MS:1001348', 'FASTA format')}</FileFormat>"
    yield f'<DatabaseName><userParam name="{names}"/></DatabaseName>'
    yield f"{term('MS:1001197', 'DB composition target+decoy')}</SearchDatabase>"
    for number, run in enumerate(result.runs):
        file_term, id_term, _ = format_terms(run)
        yield f'<SpectraData id="run_{number}" name="{escape_xml(run.name)}" location="{_location(run.path)}">'
        yield f"<FileFormat>{term(*file_term)}</FileFormat>"
        yield f"<SpectrumIDFormat>{term(*id_term)}</SpectrumIDFormat></SpectraData>"
    yield "</Inputs>"


def _location(path: str) -> str:
    """The name alone, which is what repositories match their uploads by, with nothing that a URI forbids."""
    return escape_xml(PureWindowsPath(path).name, "%#[]:")
