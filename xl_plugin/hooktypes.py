"""Where release 0.1.0 had the hooks' types, for plugins that import them from here."""

from xl_plugin.plugins.hooktypes import *  # noqa: F403
