"""The units of the top-level parameters, with which tables and figures show their values."""

import re

from simulator.netlist.syntax.tree import ParseTree

_TYPED = re.compile(r"[\d.]+(?:meg|[kMGmun])?(var|VA|W|V|A|Hz|H|%)")


def param_units(tree: ParseTree) -> dict[str, str]:
    """By lower-case name, of those whose unit is known."""
    typed = {key: _TYPED.fullmatch(binding.text) for key, binding in tree.top.params.items()}
    return {key: found[1] for key, found in typed.items() if found}
