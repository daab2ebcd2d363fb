import re
import runpy
from pathlib import Path

from xl_plugin.chemistry.modifications import look_up

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "linkers.md").read_text(encoding="utf-8")


def test_the_table_is_current():
    table = runpy.run_path(ROOT / "tools" / "linker_table.py")["table"]()
    assert f"\n\n{table}\n" in PAGE, "paste the output of tools/linker_table.py into docs/linkers.md"


def test_its_modifications_exist():
    spellings = re.findall(r'`"([^"]+\))"`', PAGE)
    assert [look_up(spelling).residues for spelling in spellings] == ["STY", "", "Q", "DE", "K"]
