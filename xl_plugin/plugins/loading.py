"""Finds plugins and registers what they offer. A broken one is left out and named; the others work on."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, NamedTuple, TypeVar

import pluggy

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.chemistry.linker_choice import SITES
from xl_plugin.errors import PluginError, SettingsError
from xl_plugin.parameters import Parameter
from xl_plugin.plugins import hookspecs
from xl_plugin.plugins.features import Features
from xl_plugin.plugins.formats import ResultWriter, SpectrumReader
from xl_plugin.plugins.hooktypes import AdditiveScorer, Matcher, PairScorer
from xl_plugin.settings import SECTIONS, Settings

OWN_PACKAGE = "xl-plugin"
REPORT_NAMES = ("html", "xlsx", "restraints", "restraints_fasta", "distances", "pymol", "chimerax")
"""Outputs that need a structure or options beside the result, and so are no writers. No plugin may take their flags."""
_Item = TypeVar("_Item")


class _Kind(NamedTuple):
    words: str
    item_type: type
    namespace: str


# By field of Registry. Each is filled by the hook `xl_<field>`.
_KINDS = {
    "crosslinkers": _Kind("cross-linker", Crosslinker, "linker"),
    "additive_scorers": _Kind("additive scorer", AdditiveScorer, "scorer"),
    "pair_scorers": _Kind("pair scorer", PairScorer, "scorer"),
    "matchers": _Kind("matcher", Matcher, "matcher"),
    "features": _Kind("features", Features, "set of features"),
    "spectrum_readers": _Kind("spectrum reader", SpectrumReader, "reader"),
    "result_writers": _Kind("result writer", ResultWriter, "writer"),
    "parameters": _Kind("parameter", Parameter, "parameter"),
}


class Origin(NamedTuple):
    """Where a registered item came from."""

    kind: str
    """In words, such as `cross-linker` or `pair scorer`."""
    name: str
    package: str
    version: str


@dataclass(frozen=True)
class Registry:
    """All that the installed plugins offer, by registered name, the built-ins first."""

    crosslinkers: dict[str, Crosslinker] = field(default_factory=dict)
    additive_scorers: dict[str, AdditiveScorer] = field(default_factory=dict)
    pair_scorers: dict[str, PairScorer] = field(default_factory=dict)
    matchers: dict[str, Matcher] = field(default_factory=dict)
    features: dict[str, Features] = field(default_factory=dict)
    spectrum_readers: dict[str, SpectrumReader] = field(default_factory=dict)
    result_writers: dict[str, ResultWriter] = field(default_factory=dict)
    parameters: dict[str, Parameter] = field(default_factory=dict)
    origins: list[Origin] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """A message for each plugin that was left out."""

    def scorer(self, name: str) -> AdditiveScorer | PairScorer:
        scorers: dict[str, AdditiveScorer | PairScorer] = {**self.additive_scorers, **self.pair_scorers}
        return self._find("algorithm:scorer", name, scorers)

    def matcher(self, name: str) -> Matcher:
        return self._find("algorithm:matcher", name, self.matchers)

    def chosen_features(self, names: Iterable[str]) -> tuple[Features, ...]:
        """Each once, however often it is named."""
        chosen = (self._find("algorithm:features", name, self.features) for name in names)
        return tuple({item.name: item for item in chosen}.values())

    def origin(self, item: Any) -> Origin:
        """Of a scorer, matcher, reader or the like. One that is not registered has no package."""
        words = next(kind.words for kind in _KINDS.values() if isinstance(item, kind.item_type))
        return next((one for one in self.origins if one[:2] == (words, item.name)), Origin(words, item.name, "", ""))

    def completed(self, settings: Settings) -> Settings:
        """The settings with a checked value for every parameter of a plugin."""
        for key in settings.plugin:
            if key not in self.parameters:
                raise self._refusal(f"There is no parameter -{key}. Check its spelling, or install its plugin.")
        values = {key: item.checked(settings.plugin.get(key, item.default)) for key, item in self.parameters.items()}
        return replace(settings, plugin=values)

    def _find(self, key: str, name: str, items: Mapping[str, _Item]) -> _Item:
        for known, item in items.items():
            if known.casefold() == name.casefold():
                return item
        raise self._refusal(f"-{key} cannot be {name!r}. Give one of {', '.join(items)}.")

    def _refusal(self, message: str) -> SettingsError:
        return SettingsError(" ".join([message, *self.problems]))


@cache
def registry() -> Registry:
    """What is installed in this environment."""
    return load_plugins(entry_points(group=hookspecs.PLUGIN_GROUP))


def load_plugins(points: Iterable[EntryPoint]) -> Registry:
    """Loads each plugin on its own: whole, or not at all. The built-ins go first, so they keep their names."""
    found = Registry()
    owners = {("writer", name): OWN_PACKAGE for name in REPORT_NAMES}
    packages = [(point.dist.name, point.dist.version, point) if point.dist else ("", "", point) for point in points]
    for package, version, point in sorted(packages, key=lambda item: (item[0] != OWN_PACKAGE, item[0], item[2].name)):
        try:
            offers = list(_offers(point.load()))
            owners = _claim_names(offers, owners, package)
        except (Exception, SystemExit) as fault:
            cause = str(fault) if isinstance(fault, PluginError) else f"{type(fault).__name__}: {fault}"
            found.problems.append(
                f"The plugin {point.name!r} of {package} {version} was left out: {cause.rstrip('.')}. "
                "Update or uninstall that package."
            )
            continue
        for kind, name, item in offers:
            getattr(found, kind)[name] = item
            found.origins.append(Origin(_KINDS[kind].words, name, package, version))
    return found


def _offers(plugin: object) -> Iterator[tuple[str, str, Any]]:
    manager = pluggy.PluginManager(hookspecs.PLUGIN_GROUP)
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    hooks = ", ".join(f"xl_{kind}" for kind in _KINDS)
    used = [caller.name for caller in manager.get_hookcallers(plugin) or ()]
    if not used:
        raise PluginError(f"it marks no function with @hookimpl (the hooks are {hooks})")
    for name in used:
        if not getattr(manager.hook, name).has_spec():
            raise PluginError(f"{name} is not a hook (the hooks are {hooks})")
    for kind, (_, item_type, _) in _KINDS.items():
        for items in getattr(manager.hook, f"xl_{kind}")():
            if not isinstance(items, Iterable):
                raise PluginError(f"xl_{kind} must return a list of {item_type.__name__}")
            for item in items:
                if not isinstance(item, item_type):
                    raise PluginError(f"xl_{kind} returned a {type(item).__name__}, not a {item_type.__name__}")
                yield kind, checked_name(item), item


def checked_name(item: Any) -> str:
    """The name of what a hook returned, or a PluginError that says why it cannot be registered."""
    if isinstance(item, Parameter):
        _check_parameter(item)
        return item.key
    if not isinstance(item.name, str) or not re.fullmatch(r"\w[\w.+()-]*", item.name):
        raise PluginError(f"{item.name!r} cannot be a name: use letters, digits, '_' and '-'")
    if isinstance(item, Features | ResultWriter) and not re.fullmatch(r"[A-Za-z]\w*", item.name, re.ASCII):
        raise PluginError(f"{item.name!r} cannot be part of a column or a flag: use letters, digits and '_'")
    if isinstance(item, SpectrumReader | ResultWriter):
        _check_endings(item)
    if isinstance(item, Crosslinker):
        _check_linker(item)
    return str(item.name)


def _check_parameter(parameter: Parameter) -> None:
    if not re.fullmatch(r"[A-Za-z]\w*(:\w+)+", parameter.key, re.ASCII) or parameter.key.split(":")[0] in SECTIONS:
        raise PluginError(f"the key {parameter.key!r} must lie in a section of the plugin's own, as my_plugin:depth")
    if parameter.kind not in (bool, int, float, str):
        raise PluginError(f"the kind of {parameter.key} must be bool, int, float or str")
    parameter.checked(parameter.default)


def _check_endings(item: SpectrumReader | ResultWriter) -> None:
    endings = item.endings if isinstance(item.endings, tuple | list) else ()
    if not (endings and all(re.fullmatch(r"\w[\w.-]*", ending) for ending in endings)):
        raise PluginError(f"{item.name} needs a tuple of endings without their dot, such as ('json',)")


def _check_linker(linker: Crosslinker) -> None:
    for end in (linker.end_a, linker.end_b):
        if not end.sites or not {*end.sites, *end.side_sites} <= set(SITES):
            raise PluginError(f"each end of {linker.name} needs a tuple of sites from {', '.join(SITES)}")
        if not all(map(math.isfinite, (linker.mass_da, *end.mono_link_masses_da, *end.stub_masses_da))):
            raise PluginError(f"the masses of {linker.name} must be finite")


def _claim_names(
    offers: Iterable[tuple[str, str, Any]], owners: Mapping[tuple[str, str], str], package: str
) -> dict[tuple[str, str], str]:
    claimed = dict(owners)
    for kind, name, _ in offers:
        namespace = _KINDS[kind].namespace
        if (namespace, name.casefold()) in claimed:
            raise PluginError(f"{claimed[namespace, name.casefold()]} already has a {namespace} called {name!r}")
        claimed[namespace, name.casefold()] = package
    return claimed
