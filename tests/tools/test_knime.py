import os
import re
import subprocess
import sys
import zipfile

import pytest
from lxml import etree

from tests.programs import require_program
from tests.topp.files import EXAMPLES, ROOT, first_spectra, read_table
from tools.knime.build import build
from xl_plugin.topp.catalogue import tools_by_module

NAMES = [tool.name for tool in tools_by_module().values()]


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("knime") / "plugin source"
    build(folder)
    return folder


def test_the_source_is_complete(plugin):
    assert all((plugin / name).read_text().strip() for name in ("DESCRIPTION", "COPYRIGHT", "LICENSE"))
    properties = dict(line.split("=") for line in (plugin / "plugin.properties").read_text().splitlines())
    assert re.fullmatch(r"\w+", properties["pluginName"])
    assert re.fullmatch(r"\d+\.\d+\.\d+", properties["pluginVersion"])
    typed_endings = {line.split()[1] for line in (plugin / "descriptors" / "mime.types").read_text().splitlines()}
    for name in NAMES:
        assert re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", name)
        descriptor = etree.parse(plugin / "descriptors" / f"{name}.ctd")
        assert not any("." in name for name in descriptor.xpath("//@name"))
        assert set(",".join(descriptor.xpath("//@supported_formats")).replace("*.", "").split(",")) <= typed_endings
    for platform, ending in (("lnx", ""), ("mac", ""), ("win", ".bat")):
        with zipfile.ZipFile(plugin / "payload" / f"binaries_{platform}_64.zip") as payload:
            assert set(payload.namelist()) == {"binaries.ini", "bin/", *(f"bin/{name}{ending}" for name in NAMES)}
            # GenericKnimeNodes drops the backslashes of whatever it expands.
            assert (b"$" in payload.read("binaries.ini")) == (platform != "win")


def run_as_node(plugin, name, files, folder, **variables):
    """Unpacks the payload, fills in the descriptor, and starts `<launcher> -ini params.ini` with a bare PATH.

    As in a fresh node, every output port gets a path, in a folder named after the tool.
    """
    require_program("sh")
    root = folder / "unpacked payload"
    with zipfile.ZipFile(plugin / "payload" / "binaries_lnx_64.zip") as payload:
        for entry in payload.infolist():
            os.chmod(payload.extract(entry, root), entry.external_attr >> 16)  # noqa: PTH101
    environment = os.environ | {"PYTHONPATH": str(ROOT), **variables}
    for line in (root / "binaries.ini").read_text().splitlines():
        key, _, value = line.partition("=")
        environment[key] = value.replace("$ROOT", str(root)).replace("${PATH}", str(folder / "java"))

    (outputs := folder / name).mkdir(exist_ok=True)
    descriptor = etree.parse(plugin / "descriptors" / f"{name}.ctd")
    del descriptor.getroot().attrib["ctdVersion"]
    for port in descriptor.xpath("//*[@supported_formats]"):
        if port.get("type") == "output-file":
            ending = port.get("supported_formats").split(",")[0].removeprefix("*")
            port.set("value", str(outputs / f"{port.get('name')}{ending}"))
        elif port.get("name") not in files:
            port.getparent().remove(port)
        else:
            holder = etree.SubElement(port, "LISTITEM") if port.tag == "ITEMLIST" else port
            holder.set("value", str(files[port.get("name")]))
    descriptor.write(folder / "params.ini", encoding="UTF-8", xml_declaration=True)
    command = [root / "bin" / name, "-ini", folder / "params.ini"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_three_fresh_nodes_in_a_row_fill_every_port(plugin, tmp_path):
    spectra = first_spectra(tmp_path / "é 1.mgf", 30)
    inputs = {
        "XLPairSearch": {"in": spectra, "database": EXAMPLES / "simulated.fasta"},
        "XLPairFDR": {"in": tmp_path / "XLPairSearch" / "out_idXML.idXML"},
        "XLPairReport": {"in": tmp_path / "XLPairFDR" / "out_idXML.idXML", "in_spectra": spectra},
    }
    for tool in sorted(tools_by_module().values(), key=lambda tool: list(inputs).index(tool.name)):
        done = run_as_node(plugin, tool.name, inputs[tool.name], tmp_path)
        assert done.returncode == 0, done.stderr
        filled = {path.stem for path in (tmp_path / tool.name).iterdir() if path.stat().st_size}
        assert filled == {port.key for port in tool.files("output")}
        table = read_table(tmp_path / tool.name / "out_tsv.tsv")
        assert set(table["run"]) == {"é 1"}
        assert {"cross-link", "mono-link"} <= set(table["type"])


def test_the_variable_chooses_the_python(plugin, tmp_path):
    wrong = run_as_node(plugin, "XLPairFDR", {}, tmp_path, XL_PLUGIN_PYTHON=str(tmp_path / "python"))
    assert wrong.returncode == 14 and "Set XL_PLUGIN_PYTHON" in wrong.stderr
    assert run_as_node(plugin, "XLPairFDR", {}, tmp_path, XL_PLUGIN_PYTHON=sys.executable).returncode == 7
