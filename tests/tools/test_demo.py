import runpy
import sys
from pkgutil import resolve_name

import pytest

from tests.topp.files import ROOT
from tools import environment
from xl_plugin.topp import demo


def test_it_hands_its_arguments_to_the_installed_demo(monkeypatch):
    calls = []
    monkeypatch.setattr(environment, "run_python", lambda arguments: calls.append(arguments) or 3)
    monkeypatch.setitem(sys.modules, "environment", environment)
    monkeypatch.setattr(sys, "argv", ["demo", "-threads", "2"])
    with pytest.raises(SystemExit, match=r"^3$"):
        runpy.run_path(str(ROOT / "tools" / "demo"))
    ((flag, module, *arguments),) = calls
    assert (flag, resolve_name(module), arguments) == ("-m", demo, ["-threads", "2"])
