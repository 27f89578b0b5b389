"""The colours stay apart in grey print, and for readers who lack red or green cones."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from simulator.output.plots.style import COLOURS, FAILED_COLOUR, line_style

# Of linear sRGB: to CIE XYZ, and Machado, Oliveira and Fernandes (2009) at full severity.
XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
EYES = {
    "normal": np.eye(3),
    "deutan": [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
    "protan": [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
}


def linear(colour):
    rgb = np.array(to_rgb(colour))
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


def lab(colour, eye):
    xyz = XYZ @ np.clip(eye @ linear(colour), 0, 1) / XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def least_distance(colours, eye):
    """ΔE of CIE 1976, of which about 2 is just noticeable."""
    return min(np.linalg.norm(lab(a, eye) - lab(b, eye)) for a, b in combinations(colours, 2))


@pytest.mark.parametrize("eye", EYES.values(), ids=EYES)
def test_the_colours_are_apart(eye):
    assert least_distance(COLOURS[:4], eye) > 35
    assert least_distance([*COLOURS[:4], FAILED_COLOUR], eye) > 20  # a sweep with its limit
    assert least_distance(COLOURS, eye) > 15


def test_three_phases_differ_in_grey():
    assert least_distance(COLOURS[:3], np.tile(XYZ[1], (3, 1))) > 18


def test_each_has_the_contrast_on_white_that_wcag_asks_of_graphics():
    assert min(1.05 / (XYZ[1] @ linear(colour) + 0.05) for colour in COLOURS) >= 3


def test_curves_differ_in_style():
    assert len({line_style(k)["linestyle"] for k in range(5)}) == 5
    assert len({tuple(line_style(k).values()) for k in range(30)}) == 30
