"""Compiled code is found again by the content of its sources."""

import ast
import dis
import inspect
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import xl_plugin
from xl_plugin.compiled import jit

PACKAGE = Path(xl_plugin.__file__).parent


def imported_names(path):
    nodes = (node for node in ast.parse(path.read_text(encoding="utf-8")).body if isinstance(node, ast.ImportFrom))
    return {alias.asname or alias.name: node.module for node in nodes for alias in node.names}


def test_all_that_a_kernel_reads_comes_from_a_watched_file():
    watched, kernels = jit.compiled_sources(), 0
    for path in PACKAGE.rglob("*.py"):
        module = import_module(
            ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        )
        for function in (item.py_func for item in vars(module).values() if hasattr(item, "py_func")):
            if function.__module__ != module.__name__:
                continue
            kernels, sources = kernels + 1, imported_names(path)
            assert path in watched
            for name in {step.argval for step in dis.get_instructions(function) if step.opname == "LOAD_GLOBAL"}:
                if sources.get(name, "").startswith("xl_plugin"):
                    item = vars(module)[name]
                    assert Path((item if inspect.ismodule(item) else import_module(sources[name])).__file__) in watched
    assert kernels > 50


@pytest.mark.parametrize(
    ("edited", "is_noticed"),
    [("model/sites.py", True), ("chemistry/masses.py", True), ("model/tuning.toml", False), ("settings.py", False)],
)
def test_an_edit_compiles_again_only_if_kernels_see_it(edited, is_noticed, tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "xl_plugin")
    with (copy / edited).open("a") as file:
        file.write("# An edit.\n")
    before, after = ([path.read_bytes() for path in jit.compiled_sources(folder)] for folder in (PACKAGE, copy))
    assert (before != after) == is_noticed
