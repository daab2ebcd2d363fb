"""The hooks, what they pass, the registry of what is installed, and guarded calls into it."""

from xl_plugin.plugins.loading import registry

__all__ = ["registry"]
