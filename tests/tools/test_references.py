import inspect
import re

import pytest

import xl_plugin
from tools.references import ROOT, generated_files
from xl_plugin import conformance


@pytest.mark.parametrize("name", generated_files())
def test_generated_files_are_current(name):
    assert (ROOT / name).read_text(encoding="utf-8") == generated_files()[name], "run tools/generate"


def test_the_reference_has_every_public_name_and_every_field_that_a_hook_passes():
    entries = dict(part.split("`", 1) for part in generated_files()["docs/reference.md"].split("### `")[1:])
    assert set(entries) == {*xl_plugin.__all__, *conformance.__all__}
    for name in set(xl_plugin.__all__) - {"Settings", "Result"}:
        item = getattr(xl_plugin, name)
        fields = inspect.get_annotations(item) if inspect.isclass(item) else ()
        assert [field for field in fields if f"| `{field}` |" not in entries[name]] == []
    assert "stub_masses_da" in entries["LinkerEnd"]


def test_every_type_that_a_public_one_names_is_public():
    classes = [item for name in xl_plugin.__all__ if inspect.isclass(item := getattr(xl_plugin, name))]
    annotations = " ".join(str(inspect.get_annotations(item)) for item in classes)
    assert {"Chain", "Peaks"} < set(re.findall(r"xl_plugin[\w.]*\.(\w+)", annotations)) <= set(xl_plugin.__all__)
