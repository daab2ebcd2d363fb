"""The committed files that are made from declarations. tools/generate runs this, and a test keeps them current."""

import ast
import inspect
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import xl_plugin
from xl_plugin import columns, conformance
from xl_plugin.parameters import Parameter
from xl_plugin.plugins import hookspecs
from xl_plugin.settings import CLUSTER_WAIT
from xl_plugin.topp.catalogue import tools_by_module
from xl_plugin.topp.descriptors import ctd_text
from xl_plugin.topp.help_text import allowed_text, by_section, default_text, section_title, usage
from xl_plugin.topp.tool import COMMAND_LINE_ONLY, COMMON_PARAMETERS, Tool

ROOT = Path(__file__).resolve().parents[1]

_NOTICE = "<!-- Made by tools/generate. Edit the declarations, not this page. -->"
_TYPE_WORDS = {"str": "text", "int64": "integer", "Int64": "integer or empty", "float64": "number", "bool": "boolean"}

_PARAMETERS_INTRODUCTION = """\
Every option of every tool. `--help` shows the usual ones, and `--helphelp` adds the advanced ones, marked † here.
`...` is a list: its values run to the next option, and with no value it is empty. `auto` leaves the value to other
settings. [Workflows](workflows.md) explains INI files, precedence and exit codes."""

_COLUMNS_INTRODUCTION = """\
The tables are tab-separated UTF-8 text with one header line. They hold decoys and rejected rows too. The accepted
rows are those where `decoys` is 0 and `q_value` is at most your error rate."""

_REFERENCE_INTRODUCTION = """\
Every hook, and every name that `xl_plugin` and `xl_plugin.conformance` export. [Writing a plugin](plugins.md) and
[The Python API](python.md) explain their use. `Floats` and `Ints` are NumPy arrays, and a field with no default must be
given."""

_GROUPS = {
    "Linkers and parameters": "Crosslinker LinkerEnd Parameter PROTON_DA",
    "Scorers": "AdditiveScorer IonWeights ION_FORMS PairScorer CandidateIons CandidateBatch Chain PlacedModification "
    "PairScores PreparedSpectrum Tolerance",
    "The calibration": "Observation Peaks IonModel",
    "Matchers": "Matcher Pairing BlockBounds Pairs",
    "Features": "Features Match",
    "Readers and writers": "SpectrumReader SpectrumCollector Spectrum open_text InputCorruptError ResultWriter",
}
"""Any other public name is listed under Programs."""
_CONSTANTS = {
    "PROTON_DA": "The mass of a proton.",
    "ION_FORMS": "What a fragment carries: see [additive scorers](plugins.md#additive-scorers).",
    "hookimpl": "Marks a function as a hook.",
    "__version__": "The release.",
}
_ONLY_THESE_FIELDS = {
    "Settings": ("plugin",),
    "Result": ("matches", "settings", "linkers", "proteins", "score_name", "warnings"),
}
_NOTES = {
    "Settings": "Its other fields are the [parameters](parameters.md).",
    "Observation": "`PreparedSpectrum.calibration` is one. `losses` is `-ions:neutral_losses`. "
    "[Using the calibration](plugins.md#using-the-calibration) explains the tables and their axes.",
    "Peaks": "The deisotoped peaks, as in `PreparedSpectrum`. A charge is 0 where the isotopes do not tell.",
    "IonModel": "What was learned from the sure matches of one file.",
    "PlacedModification": "A modification of a chain. Its `name` is Unimod's, or empty for a plain mass.",
}

TABLES = {
    "out_tsv": columns.TABLE_COLUMNS,
    "out_peptide_pairs": columns.PEPTIDE_PAIR_COLUMNS,
    "out_residue_pairs": columns.RESIDUE_PAIR_COLUMNS,
    "out_protein_pairs": columns.PROTEIN_PAIR_COLUMNS,
}


def generated_files() -> dict[str, str]:
    """The text of each, by its path in the checkout."""
    tools = list(tools_by_module().values())
    descriptors = {f"ctd/{tool.name}.ctd": ctd_text(tool) for tool in tools}
    pages = {"parameters": _parameters_page(tools), "columns": _columns_page(tools[0]), "reference": _reference_page()}
    return descriptors | {f"docs/{name}.md": text for name, text in pages.items()}


def _parameters_page(tools: Sequence[Tool]) -> str:
    parts = ["# Parameters", _NOTICE, _PARAMETERS_INTRODUCTION]
    for tool in tools:
        parts += [f"## {tool.name}", tool.description]
        for section, parameters in by_section(tool):
            parts += [f"### {section_title(tool, section)}", _parameter_table(tool, parameters)]
    parts += ["## Options of every tool", _parameter_table(tools[0], (*COMMAND_LINE_ONLY, *COMMON_PARAMETERS))]
    return "\n\n".join(parts) + "\n"


def _parameter_table(tool: Tool, parameters: Iterable[Parameter]) -> str:
    rows = [
        (
            f"`{usage(parameter)}`" + (" †" if parameter.advanced else ""),
            f"`{default}`" if (default := default_text(parameter)) not in ("", "required") else default,
            allowed_text(tool, parameter),
            parameter.description,
        )
        for parameter in parameters
    ]
    return _table(("option", "default", "allowed", "meaning"), rows)


def _columns_page(tool: Tool) -> str:
    parts = ["# Columns", _NOTICE, _COLUMNS_INTRODUCTION]
    for key, declared in TABLES.items():
        parts += [f"## `-{key}`", tool.options[key].description, _column_table(declared)]
    return "\n\n".join(parts) + "\n"


def _column_table(declared: Iterable[columns.Column]) -> str:
    rows = [(f"`{column.name}`", _TYPE_WORDS[column.dtype], column.description) for column in declared]
    return _table(("column", "type", "meaning"), rows)


def _reference_page() -> str:
    hooks = [hook for name, hook in vars(hookspecs).items() if name.startswith("xl_")]
    rows = [(f"`{hook.__name__}`", _code(_node(hook).returns), _one_line(inspect.getdoc(hook))) for hook in hooks]
    parts = ["# Reference", _NOTICE, _REFERENCE_INTRODUCTION, "## Hooks", _table(("hook", "returns", "meaning"), rows)]
    groups = {title: names.split() for title, names in _GROUPS.items()}
    listed = {name for names in groups.values() for name in names}
    groups["Programs"] = sorted(set(xl_plugin.__all__) - listed, key=lambda name: (name != "run", name.casefold()))
    for title, names in groups.items():
        parts += [f"## {title}", *(part for name in names for part in _entry(name, getattr(xl_plugin, name)))]
    parts += ["## Checks", inspect.getdoc(conformance)]
    parts += [part for name in conformance.__all__ for part in _entry(name, getattr(conformance, name))]
    return "\n\n".join(parts) + "\n"


def _entry(name: str, item: Any) -> Iterator[str]:
    yield f"### `{name}`"
    if name in _CONSTANTS:
        yield _CONSTANTS[name] + (f" It is `{item!r}`." if name.isupper() else "")
        return
    node = _node(item)
    if isinstance(node, ast.FunctionDef):
        yield "```text\n" + textwrap.fill(_signature(node), 120, subsequent_indent="    ") + "\n```"
    yield from filter(None, (ast.get_docstring(node), _NOTES.get(name)))
    if isinstance(node, ast.FunctionDef):
        return
    is_result = item is xl_plugin.Result
    fields = list(_fields(_node(item.__base__) if is_result else node))
    fields = [row for row in fields if name not in _ONLY_THESE_FIELDS or row[0].strip("`") in _ONLY_THESE_FIELDS[name]]
    if fields:
        yield _table(("field", "type", "default", "meaning"), fields)
    methods = [one for one in node.body if isinstance(one, ast.FunctionDef) and not one.name.startswith("_")]
    if described := {one.name: one for one in methods if ast.get_docstring(one)}.values():
        yield _table(
            ("member", "meaning"), [(f"`{_signature(one)}`", _one_line(ast.get_docstring(one))) for one in described]
        )


def _node(item: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(inspect.unwrap(item)))).body[0]


def _fields(node: ast.ClassDef) -> Iterator[tuple[str, str, str, str]]:
    for field, following in pairwise([*node.body, None]):
        if isinstance(field, ast.AnnAssign):
            meaning = following.value.value if isinstance(following, ast.Expr) else ""
            default = "empty" if isinstance(field.value, ast.Call) else _code(field.value)
            yield _code(field.target), _code(field.annotation), default, _one_line(meaning)


def _signature(node: ast.FunctionDef) -> str:
    returned = f" -> {ast.unparse(node.returns)}"
    if any("property" in ast.unparse(decorator) for decorator in node.decorator_list):
        return node.name + returned
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    node.args.args = [argument for argument in node.args.args if argument.arg not in ("self", "cls")]
    arguments = ast.unparse(node.args).replace("CLUSTER_WAIT.default", str(CLUSTER_WAIT.default))
    return f"{node.name}({arguments}){returned}"


def _code(node: ast.expr | None) -> str:
    return f"`{ast.unparse(node)}`" if node else ""


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


if __name__ == "__main__":
    for name, text in generated_files().items():
        (ROOT / name).write_text(text, encoding="utf-8", newline="")
        print(name)
