"""Example formats: it reads MaxQuant's .apl peak lists, and writes the accepted links as JSON."""

import json
import math
import re
from pathlib import Path
from typing import TextIO

import xl_plugin as xl

ACTIVATIONS = {"CID": "CID", "HCD": "HCD", "ETD": "ETD", "ETHCD": "EThcD"}


@xl.hookimpl
def xl_spectrum_readers() -> list[xl.SpectrumReader]:
    return [xl.SpectrumReader("apl", read_apl, ("apl", "apl.gz"), is_apl, "MaxQuant's peak lists")]


@xl.hookimpl
def xl_result_writers() -> list[xl.ResultWriter]:
    return [xl.ResultWriter("json", write_json, ("json",), "The settings and the accepted residue pairs, as JSON.")]


def is_apl(path: Path, start: str) -> bool:
    return start.startswith("peaklist start")


def read_apl(path: Path, collector: xl.SpectrumCollector) -> None:
    index, lines = 0, None
    # open_text unpacks gzip, and takes any encoding and line end.
    with xl.open_text(path) as file:
        for number, line in enumerate(map(str.strip, file), 1):
            if line == "peaklist start" and lines is None:
                lines, place = [], f"{path}, spectrum {index + 1} (line {number})"
            elif line == "peaklist end" and lines is not None:
                collector.add(parsed(lines, index, place), place)
                index, lines = index + 1, None
            elif line and lines is None:
                raise xl.InputCorruptError(f"{path}, line {number}: this is in no peak list. Copy the file again.")
            elif line:
                lines.append(line)
    if lines is not None:
        raise xl.InputCorruptError(f"{place}: the file is cut off. Copy it again.")


def parsed(lines: list[str], index: int, place: str) -> xl.Spectrum:
    keys = dict(line.split("=", 1) for line in lines if "=" in line)
    header = keys.get("header", "")
    scan = re.search(r"\bIndex: (\d+)", header)
    try:
        peaks = [(float(mz), float(height)) for mz, height in (line.split() for line in lines if "=" not in line)]
        return xl.Spectrum(
            index=index,
            scan=int(scan[1]) if scan else index + 1,
            spectrum_id=header or f"index={index}",
            rt_seconds=math.nan,
            precursor_mz=float(keys["mz"]),
            charges=(int(keys.get("charge", 0)),),
            mz=[mz for mz, _ in peaks],
            intensity=[height for _, height in peaks],
            activation=ACTIVATIONS.get(keys.get("fragmentation", "").upper(), ""),
        )
    except (KeyError, ValueError) as fault:
        raise xl.InputCorruptError(
            f"{place}: a value is missing or no number ({fault}). Copy the file again."
        ) from None


# In quotes, since xl.Result loads the whole engine, which `--help` should not wait for.
def write_json(result: "xl.Result", file: TextIO) -> None:
    links = json.loads(result.accepted("residue_pairs").to_json(orient="records"))
    json.dump({"settings": result.settings.by_key(), "residue_pairs": links}, file, indent=1)
