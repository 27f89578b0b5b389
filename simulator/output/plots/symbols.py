"""The symbols of a one-line diagram, in inches.

A symbol is drawn along its feeder. Each point is (along, across), with `along` from the bus side
and 0 at the symbol's middle.
"""

import numpy as np

from simulator.engine.structs import Reals

HALF = 0.22
"""A symbol reaches this far to each side along its feeder."""

WINDINGS = (-0.085, 0.085)
"""Across its feeder: where the two lines of a transformer with three windings leave it."""

Stroke = list[tuple[float, float]] | Reals
_RADIUS = 0.14


def _arc(along: float, across: float, radius: float, start: float = 0, stop: float = 360) -> Reals:
    angles = np.radians(np.linspace(start, stop, 48))
    return np.column_stack([along + radius * np.cos(angles), across + radius * np.sin(angles)])


def _box(half_length: float, half_width: float) -> Stroke:
    corners = (-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)
    return [(half_length * along, half_width * across) for along, across in corners]


def _line(start: float, stop: float) -> Stroke:
    return [(start, 0), (stop, 0)]


def _bar(along: float, half_width: float) -> Stroke:
    return [(along, -half_width), (along, half_width)]


def _leads(reach: float, is_in_line: bool = False) -> list[Stroke]:
    return [_line(-HALF, -reach), *[_line(reach, HALF)] * is_in_line]


def _coil(start: float, turns: int, radius: float) -> list[Stroke]:
    return [_arc(start + (2 * turn + 1) * radius, 0, radius, 0, 180) for turn in range(turns)]


_MACHINE = [*_leads(_RADIUS), _arc(0, 0, _RADIUS)]
_PLATES = [_bar(0.08, 0.12), _bar(0.14, 0.12)]
_CAPACITOR = [_line(-HALF, 0.08), *_PLATES]
_TUNED = [*_coil(-HALF, 3, 0.04), _line(0.02, 0.08), *_PLATES]
_CONVERTER = [*_leads(0.15), _box(0.15, 0.15)]
_DIODE = [[(-0.07, -0.08), (-0.07, 0.08), (0.07, 0), (-0.07, -0.08)], _bar(0.07, 0.08)]
_REACTOR = [*_leads(0.16, True), *_coil(-0.16, 4, 0.04)]
_SHAPES: dict[str, list[Stroke]] = {
    "GRID": _MACHINE,
    "GENERATOR": _MACHINE,
    "MOTOR": _MACHINE,
    "XFMR": [*_leads(0.2, True), _arc(-0.08, 0, 0.12), _arc(0.08, 0, 0.12)],
    "XFMR3": [
        *_leads(0.2),
        *([(0.18, side), (HALF, side)] for side in WINDINGS),
        _arc(-0.09, 0, 0.11),
        *(_arc(0.07, side, 0.11) for side in WINDINGS),
    ],
    "CABLE": [
        _line(-HALF, HALF),
        *([(s * 0.08, 0), (s * 0.18, 0.06), (s * 0.18, -0.06), (s * 0.08, 0)] for s in (-1, 1)),
    ],
    "REACTOR": _REACTOR,
    "L": _REACTOR,
    "BREAKER": [*_leads(0.08, True), _box(0.08, 0.08)],
    "DRIVE": [*_CONVERTER, [(-0.15, 0.15), (0.15, -0.15)]],
    "BRIDGE": [*_CONVERTER, *_DIODE],
    "BANK": _CAPACITOR,
    "C": _CAPACITOR,
    "FILTER": _TUNED,
    "HIGHPASS": _TUNED,
    "LOAD": [_line(-HALF, -0.02), [(-0.02, -0.09), (-0.02, 0.09), (0.16, 0), (-0.02, -0.09)]],
    "FAULT": [[(-HALF, 0), (-0.02, 0), (-0.07, 0.09), (0.16, 0.02)]],
    "R": [*_leads(0.14), _box(0.14, 0.05)],
    "V": [*_leads(0.08), _arc(0, 0, 0.08)],
}
LETTERS = {"GRID": "∼", "GENERATOR": "G", "MOTOR": "M"}
_ENDS = {"C": 0.14, "R": 0.14, "V": 0.08}


def strokes(kind: str, is_in_line: bool) -> list[Stroke]:
    """A kind without a symbol of its own is a box. One that `is_in_line` leads on to a bus."""
    if kind not in _SHAPES:
        return [*_leads(0.15, is_in_line), _box(0.15, 0.11)]
    return [*_SHAPES[kind], *[_line(_ENDS.get(kind, HALF), HALF)] * is_in_line]
