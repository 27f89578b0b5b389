"""Adapts mkdocstrings to the package: its names are lazy, and its choices have no order."""

import re

from griffe import Extension

_CHOICES = re.compile(r"(?m)(?<= : )\{([^}\n]*)\}")


class LazyNames(Extension):
    def on_alias_instance(self, *, alias, **_):
        """Count an import under TYPE_CHECKING as a real one, or `import *` would pass it over."""
        alias.runtime = True


class PlainChoices(Extension):
    def on_instance(self, *, obj, **_):
        """Write {"a", "b"} as "a" or "b", or the first would be shown as the default."""
        if obj.docstring:
            text = obj.docstring.value
            obj.docstring.value = _CHOICES.sub(lambda m: m[1].replace(", ", " or "), text)
