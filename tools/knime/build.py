"""Makes the source of a KNIME plugin for GenericKnimeNodes from the installed tools, plugins included.

Run it with the Python in which xl-plugin is installed: python tools/knime/build.py FOLDER
"""

import argparse
import shlex
import stat
import sys
import zipfile
from pathlib import Path
from string import Template

from xl_plugin import __version__
from xl_plugin.plugins import registry
from xl_plugin.topp.catalogue import tools_by_module
from xl_plugin.topp.descriptors import ctd_text
from xl_plugin.topp.tool import Tool

HERE = Path(__file__).resolve().parent
LICENSE = HERE.parents[1] / "LICENSE"
PLATFORMS = ("lnx", "mac", "win")
_EXECUTION = "com.genericworkflownodes.knime.execution.impl"

PROPERTIES = f"""\
pluginPackage=xl_plugin.knime
pluginName=XLPlugin
pluginVersion={__version__}
nodeRepositoryRoot=community
executor={_EXECUTION}.LocalToolExecutor
commandGenerator={_EXECUTION}.OpenMSCommandGenerator
"""


class _Launcher(Template):
    # Both shells have uses of their own for $ and %.
    delimiter = "§"


def build(folder: Path) -> None:
    tools = tools_by_module()
    licence = LICENSE.read_text(encoding="utf-8")
    texts = {
        "plugin.properties": PROPERTIES,
        "DESCRIPTION": "".join(f"{tool.name}: {tool.description}\n" for tool in tools.values()),
        "COPYRIGHT": "".join(line for line in licence.splitlines(keepends=True) if line.startswith("Copyright")),
        "LICENSE": licence,
        "descriptors/mime.types": _mime_types(list(tools.values())),
    }
    texts |= {f"descriptors/{tool.name}.ctd": ctd_text(tool) for tool in tools.values()}
    for name in ("descriptors", "payload"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", newline="")
    for platform in PLATFORMS:
        _write_zip(folder / "payload" / f"binaries_{platform}_64.zip", _payload(platform, tools))


def _mime_types(tools: list[Tool]) -> str:
    options = [option for tool in tools for role in ("input", "output") for option in tool.files(role)]
    endings = sorted({ending for option in options for ending in option.endings})
    return "".join(f"application/x-{ending.lower().replace('.', '-')} {ending}\n" for ending in endings)


def _payload(platform: str, tools: dict[str, Tool]) -> dict[str, str]:
    windows = platform == "win"
    launcher = _Launcher((HERE / ("launcher.bat" if windows else "launcher.sh")).read_text(encoding="utf-8"))
    python = sys.executable.replace("%", "%%") if windows else shlex.quote(sys.executable)
    # Without this line a node's PATH holds only Java. On Windows, GenericKnimeNodes would drop the backslashes of
    # what it puts in for ${PATH}, so there the launcher finds its own way.
    files = {"binaries.ini": "# The launchers need no variable.\n" if windows else "PATH=$ROOT/bin:${PATH}\n"}
    for module, tool in tools.items():
        script = launcher.substitute(python=python, module=module)
        files[f"bin/{tool.name}" + (".bat" if windows else "")] = script.replace("\n", "\r\n") if windows else script
    return files


def _write_zip(path: Path, files: dict[str, str]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        # The folder has an entry of its own, for unpackers that do not make it on the way.
        archive.mkdir("bin", 0o755)
        for name, text in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (stat.S_IFREG | (0o755 if name.startswith("bin/") else 0o644)) << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the plugin's source goes")
    folder = parser.parse_args().folder
    for problem in registry().problems:
        print(f"Warning: {problem}", file=sys.stderr)
    try:
        build(folder)
    except OSError as error:
        sys.exit(f"Error: {error}. Choose a folder that you can write to.")
    print(f"Now run, in a checkout of GenericKnimeNodes: ant {shlex.quote(f'-Dplugin.dir={folder.resolve()}')}")


if __name__ == "__main__":
    main()
