"""The built-in scorers and features, registered through the same hooks as a plugin's."""

from collections.abc import Iterator

from xl_plugin.plugins.features import Features
from xl_plugin.plugins.hookspecs import hookimpl
from xl_plugin.plugins.hooktypes import AdditiveScorer, PairScorer
from xl_plugin.plugins.lazy import LazyFunction


@hookimpl
def xl_additive_scorers() -> Iterator[AdditiveScorer]:
    yield AdditiveScorer(
        "likelihood",
        LazyFunction("xl_plugin.scorers.likelihood", "weigh"),
        "Log-likelihood ratio of each matched or missing ion",
        prior_weight=1.0,
    )
    yield AdditiveScorer(
        "xcorr", LazyFunction("xl_plugin.scorers.xcorr", "weigh"), "Cross-correlation, as in Xolik and ECL 2"
    )


@hookimpl
def xl_pair_scorers() -> Iterator[PairScorer]:
    yield PairScorer(
        "cosine", LazyFunction("xl_plugin.scorers.cosine", "score"), "Normalised cross-correlation, as in ECL"
    )
    yield PairScorer(
        "sqid", LazyFunction("xl_plugin.scorers.sqid", "score"), "Ion counts and expected strong peaks, SQID-style"
    )


@hookimpl
def xl_features() -> Iterator[Features]:
    yield Features(
        "protons",
        LazyFunction("xl_plugin.scorers.protons", "compute"),
        "The precursor's charge against its basic sites",
    )
