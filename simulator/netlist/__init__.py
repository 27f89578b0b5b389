"""Text to `Circuit`: decoding, cards, expressions and subcircuits."""

from simulator.netlist.deck import (
    DIALECTS,
    Deck,
    Source,
    as_circuit,
    load,
    parse,
    read,
    read_any,
    read_text,
)
from simulator.netlist.elaborate.build import Params
from simulator.notation.numbers import number

__all__ = [
    "DIALECTS",
    "Deck",
    "Params",
    "Source",
    "as_circuit",
    "load",
    "number",
    "parse",
    "read",
    "read_any",
    "read_text",
]
