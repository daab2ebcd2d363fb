"""Data moves one way through the package, and so do imports."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "xl_plugin"


def documented_order():
    """The first column of the architecture page's table."""
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    table = page.partition("| in `xl_plugin/` |")[2].partition("\n\n")[0]
    return [name for line in table.splitlines()[2:] for name in re.findall(r"`(\w+)/?`", line.split("|")[1])]


def imported(path):
    """The parts of the package that a file imports, at any depth of its code."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = (f"{prefix}{alias.name}".split(".") for alias in node.names)
            yield from (name[1] if len(name) > 1 else "__init__" for name in names if name[0] == "xl_plugin")


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_the_architecture_page_lists_every_part_once():
    assert sorted(documented_order()) == sorted({part_of(path) for path in PACKAGE.rglob("*.py")})


def test_no_part_imports_a_later_one():
    order = documented_order()
    imports = [(path, part) for path in PACKAGE.rglob("*.py") for part in imported(path)]
    assert len(imports) > 100
    assert [(str(path), part) for path, part in imports if order.index(part) > order.index(part_of(path))] == []
