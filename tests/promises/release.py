"""What a release promises. Before one is tagged, this adds to promised.txt and stores a sample of each of its files:

python -m tests.promises.release
"""

import dataclasses
import inspect
import os
import re
import tempfile
import tomllib
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

import xl_plugin
from xl_plugin import conformance, hookspecs
from xl_plugin.chemistry.masses import Tolerance
from xl_plugin.columns import MATCH_COLUMNS
from xl_plugin.engine import checkpoint
from xl_plugin.hooktypes import BlockBounds
from xl_plugin.plugins import registry
from xl_plugin.results.idxml_reader import read_idxml
from xl_plugin.results.outputs import OUTPUTS, write_outputs
from xl_plugin.simulate import Design, simulate
from xl_plugin.topp import search_tool
from xl_plugin.topp.catalogue import tools_by_module
from xl_plugin.topp.runner import EXIT_CODES
from xl_plugin.topp.tool import is_flag

HERE = Path(__file__).parent
PROMISED, SAMPLES = HERE / "promised.txt", HERE / "samples"
# Plugins read these and never make them, so they may gain required fields.
_HANDED_OUT = (xl_plugin.PreparedSpectrum, xl_plugin.CandidateIons, xl_plugin.Pairing, Tolerance, BlockBounds)
_HANDED_OUT += tuple(
    getattr(xl_plugin, name)
    for name in ("Result", "Match", "CandidateBatch", "Observation", "IonModel", "Peaks", "SpectrumCollector")
)


def offered():
    """A line for each thing that a program, a workflow or a script may rely on."""
    return {*_python(), *_tools(), *_columns()}


def facts(name, item):
    yield f"python {name}"
    if inspect.isclass(item):
        fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
        for member in {*fields, *vars(item)}:
            value = vars(item).get(member)
            if not member.startswith("_"):
                yield from facts(f"{name}.{member}", value if inspect.isfunction(value) else None)
        if item in _HANDED_OUT or issubclass(item, Exception):
            return
    if inspect.isclass(item) or inspect.isfunction(item):
        arguments = inspect.signature(item).parameters.values()
        yield f"python {name} needs only ({', '.join(one.name for one in arguments if one.default is one.empty)})"
        for place, one in enumerate(arguments):
            yield f"python {name} takes {one.name}" + ("" if one.kind is one.KEYWORD_ONLY else f" at {place}")


def _python():
    public = {name: getattr(xl_plugin, name) for name in xl_plugin.__all__}
    public |= {item.__name__: item for item in _HANDED_OUT}
    public |= {f"conformance.{name}": item for name, item in vars(conformance).items() if name.startswith("check_")}
    for name, item in public.items():
        yield from facts(name, item)
    yield from (f"hook {hookspecs.PLUGIN_GROUP} {name}" for name in vars(hookspecs) if name.startswith("xl_"))
    yield from (f"{item.kind} {item.name}" for item in registry().origins if item.package == "xl-plugin")


def _tools():
    project = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    yield from (f"command {name}" for name in project["scripts"])
    yield from (f"exit {code} {kind.__name__}" for kind, code in EXIT_CODES.items())
    for tool in tools_by_module().values():
        for key, option in tool.options.items():
            if key not in registry().parameters:
                kind = "flag" if is_flag(option) else option.kind.__name__ + " list" * option.many
                yield f"{tool.name} -{key} {kind}" + ", also in INI" * (key in tool.stored_parameters)
                yield from (f"{tool.name} -{key} can be {choice}" for choice in option.choices)


def _columns():
    yield from (f"search() column {column.name} {column.dtype}" for column in MATCH_COLUMNS)
    (result,) = read_idxml(max(SAMPLES.glob("*/search.idXML")))
    with tempfile.TemporaryDirectory() as folder:
        tables = {item.key: Path(folder, item.key) for item in OUTPUTS if item.endings[0] in ("tsv", "csv")}
        write_outputs(result, tables)
        for key, path in tables.items():
            header = path.read_text(encoding="utf-8").partition("\n")[0]
            yield from (f"-{key} column {name}" for name in re.split("[\t,]", header.strip()))


def store_samples(folder):
    folder.mkdir(parents=True, exist_ok=True)
    with chdir(folder):
        *_, truth = simulate(Design(spectra=8, proteins=2, protein_length=150)).write(Path())
        truth.unlink()
        Path("search.checkpoint").unlink(missing_ok=True)
        assert search_tool.main(["-write_ini", "search.ini"]) == 0
        ini = Path("search.ini").read_text(encoding="utf-8")
        Path("search.ini").write_text(re.sub(r'(name="missed_cleavages" value=")2', r"\g<1>3", ini), encoding="utf-8")
        files = "-ini search.ini -in simulated.mgf -database simulated.fasta -checkpoint search.checkpoint"
        with patch.object(checkpoint, "_remove_unless_shared"):
            assert search_tool.main([*files.split(), "-out_idXML", "search.idXML", "-out_tsv", "search.tsv"]) == 0


if __name__ == "__main__":
    os.environ["OPENMS_DISABLE_UPDATE_CHECK"] = "ON"
    store_samples(SAMPLES / xl_plugin.__version__)
    before = PROMISED.read_text(encoding="utf-8").splitlines() if PROMISED.exists() else []
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(offered().union(before))), encoding="utf-8")
