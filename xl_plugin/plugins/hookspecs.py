"""The hooks. A plugin is a module in the entry-point group `xl_plugin` that implements any of them.

Each hook runs once, when plugins are loaded, and returns things to register by name. Names ignore letter case.
The functions inside them run on several threads at once, so they must keep no state.
"""

# mypy: disable-error-code="empty-body"

from collections.abc import Iterable

import pluggy

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.parameters import Parameter
from xl_plugin.plugins.features import Features
from xl_plugin.plugins.formats import ResultWriter, SpectrumReader
from xl_plugin.plugins.hooktypes import AdditiveScorer, Matcher, PairScorer

PLUGIN_GROUP = "xl_plugin"

hookspec = pluggy.HookspecMarker(PLUGIN_GROUP)
hookimpl = pluggy.HookimplMarker(PLUGIN_GROUP)


@hookspec
def xl_crosslinkers() -> Iterable[Crosslinker]:
    """Reagents for `-cross_linker:name`."""


@hookspec
def xl_additive_scorers() -> Iterable[AdditiveScorer]:
    """Scorers for `-algorithm:scorer` that run on the fast path. `weigh` is called for each spectrum and charge."""


@hookspec
def xl_pair_scorers() -> Iterable[PairScorer]:
    """Scorers for `-algorithm:scorer` that see whole candidates, in batches of one spectrum.

    They rescore the best pairs of `likelihood`, or every pair if the matcher drives pair scorers.
    """


@hookspec
def xl_matchers() -> Iterable[Matcher]:
    """Matchers for `-algorithm:matcher`. `match` is called for each precursor mass and kind of pair."""


@hookspec
def xl_features() -> Iterable[Features]:
    """Features for `-algorithm:features`. `compute` is called for each batch of spectra, and `adjust` for each run."""


@hookspec
def xl_spectrum_readers() -> Iterable[SpectrumReader]:
    """Formats for `-in`. A file goes to the first that recognises it, built-ins first, or else by its ending."""


@hookspec
def xl_result_writers() -> Iterable[ResultWriter]:
    """Result files. Each gets an `-out_` flag in all three tools, and a name and an ending in `Result.write`."""


@hookspec
def xl_parameters() -> Iterable[Parameter]:
    """Parameters of the plugin, with keys such as `my_plugin:depth`.

    They reach flags, INI and CTD, and their values arrive in `settings.plugin[key]`.
    """
