"""The library: what Python programs call, and the tools too."""

from xl_plugin.api.example import write_example
from xl_plugin.api.loading import load
from xl_plugin.api.result import Result
from xl_plugin.api.searching import run, search

__all__ = ["Result", "load", "run", "search", "write_example"]
