"""A paragraph for the methods of a paper, from the settings and counts of a search."""

from collections.abc import Mapping, Sequence
from pathlib import PureWindowsPath

import pandas as pd

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.report.structure import Structure
from xl_plugin.report.wording import is_our_search
from xl_plugin.search_result import SearchResult
from xl_plugin.version import __version__


def methods_paragraph(result: SearchResult, links: Mapping[str, pd.DataFrame], structure: Structure | None) -> str:
    """`links` are the accepted cross-links, by the name of their level."""
    settings, is_ours = result.settings, is_our_search(result)
    databases = _listed([PureWindowsPath(path).name for path in result.database_paths])
    enzymes = _listed([name for name in (settings.peptide_enzyme, settings.peptide_second_enzyme) if name])
    spectra = f"{sum(run.searched for run in result.runs):,} MS2 spectra" if is_ours else "MS2 spectra"
    files = f"{len(result.runs)} file" + ("" if len(result.runs) == 1 else "s")
    fragments = f"{settings.fragment_mass_tolerance:g} {settings.fragment_mass_tolerance_unit} for fragments"
    if settings.fragment_mass_tolerance_xlinks not in (None, settings.fragment_mass_tolerance):
        fragments += f" ({settings.fragment_mass_tolerance_xlinks:g} for those that carry the linker)"
    counts = _listed([f"{len(table):,} {level.lower()}" for level, table in links.items()])
    sentences = [
        f"{spectra} from {files} were searched with {'XLPairSearch (xl-plugin)' if is_ours else 'OpenPepXL'} against "
        f"{databases or 'the protein database'} and decoy proteins.",
        *(_linker(linker, settings.cross_linker_side_reactions) for linker in result.linkers),
        f"The enzyme was {enzymes}{', semi-specific' if settings.peptide_specificity == 'semi' else ''}, with up to "
        f"{settings.peptide_missed_cleavages} missed cleavages and peptides of at least {settings.peptide_min_size} "
        "residues.",
        f"Fixed modifications: {_listed(settings.modifications_fixed) or 'none'}.",
        f"Variable modifications: {_listed(settings.modifications_variable) or 'none'}.",
        *(
            [f"Each peptide was searched light and labelled ({settings.peptide_label})."]
            if settings.peptide_label
            else []
        ),
        f"Mass tolerances were {settings.precursor_mass_tolerance:g} {settings.precursor_mass_tolerance_unit} for "
        f"precursors and {fragments}.",
        f"False discovery rates (FDR) were estimated with xl-plugin {__version__} by the target-decoy method, "
        "separately at each level and for links within and between proteins.",
        f"At {settings.fdr * 100:g}% FDR, the cross-links accepted were {counts}.",
    ]
    if result.matches["area"].notna().any():
        sentences.append(
            "Amounts are the areas of MS1 elution peaks, over all isotopes and charges, and are not normalised."
        )
    if structure:
        sentences.append(f"Cα–Cα distances were measured in {structure.path.name}, between the closest copies.")
    return " ".join(sentences)


def _linker(linker: Crosslinker, with_side_sites: bool) -> str:
    a, b = (
        _listed([*end.sites, *(end.side_sites if with_side_sites else ())], "or").replace("any", "any residue")
        for end in (linker.end_a, linker.end_b)
    )
    sites = f"{a} at both ends" if a == b else f"{a} at one end and {b} at the other"
    return f"The cross-linker {linker.name} ({linker.mass_da:+.4f} Da) was allowed on {sites}."


def _listed(words: Sequence[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
