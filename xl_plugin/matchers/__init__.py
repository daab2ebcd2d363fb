"""The built-in matchers, registered through the same hook as a plugin's."""

from collections.abc import Iterator

from xl_plugin.plugins.hookspecs import hookimpl
from xl_plugin.plugins.hooktypes import Matcher
from xl_plugin.plugins.lazy import LazyFunction


@hookimpl
def xl_matchers() -> Iterator[Matcher]:
    yield Matcher(
        "deque",
        LazyFunction("xl_plugin.matchers.deque", "match"),
        "Exact, in linear time, as in Xolik",
        finds_best_sums=True,
    )
    yield Matcher(
        "binned",
        LazyFunction("xl_plugin.matchers.binned", "match"),
        "The best chain of each mass bin, then pairs of bins, as in ECL 2",
    )
    yield Matcher(
        "exhaustive",
        LazyFunction("xl_plugin.matchers.exhaustive", "match"),
        "Every pair within the tolerance, in quadratic time, as in ECL",
        drives_pair_scorers=True,
    )
