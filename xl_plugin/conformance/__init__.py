"""Checks for a plugin's own tests. Each returns nothing, or raises a PluginError that says what is wrong.

`settings` defaults to the search's defaults, with those of the installed plugins' parameters.
"""

from xl_plugin.conformance.declarations import check_crosslinker, check_parameter
from xl_plugin.conformance.features import check_features
from xl_plugin.conformance.formats import check_reader, check_writer
from xl_plugin.conformance.matchers import check_matcher
from xl_plugin.conformance.scorers import check_scorer

__all__ = [
    "check_crosslinker",
    "check_features",
    "check_matcher",
    "check_parameter",
    "check_reader",
    "check_scorer",
    "check_writer",
]
