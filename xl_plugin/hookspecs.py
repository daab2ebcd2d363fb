"""Where release 0.1.0 had the hooks, for programs that import them from here."""

from xl_plugin.plugins.hookspecs import *  # noqa: F403
