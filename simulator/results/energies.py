"""The energy (J) that impulses carry, which the integral of the smooth pieces lacks."""

from typing import NamedTuple

import numpy as np

from simulator.engine.equations.forms import Form
from simulator.notation.operations import Expression
from simulator.results.signals import Terms, products_in
from simulator.results.timeline import Timeline
from simulator.results.window import Window


class Factor(NamedTuple):
    """A voltage or a current, plus a constant."""

    form: Form
    unit: str
    constant: float = 0.0


def energy_in(timeline: Timeline, expression: Expression, window: Window) -> float:
    """What jumps add to the integral of the products of two linear sums among its terms."""
    first_node = timeline.trajectory.quantities.first_node

    def factor(terms: Terms) -> Factor:
        unit = "V" if min(terms.form, default=0) >= first_node else "A"
        return Factor(terms.form, unit, terms.constant)

    products = products_in(expression)
    return sum(k * jump_energy(timeline, factor(a), factor(b), window) for k, a, b in products)


def jump_energy(timeline: Timeline, a: Factor, b: Factor, window: Window) -> float:
    """What jumps add to the integral of a voltage times a current."""
    if {a.unit, b.unit} != {"V", "A"}:
        return 0.0
    spread = _stepped_jumps(timeline, a, b, window)
    energy = impulse_energy(timeline, a.form, b.form, window, 0.5) - 0.5 * spread
    for impulsive, other in (a, b), (b, a):
        if other.constant and (impulses := timeline.impulses(impulsive.form, window)):
            energy += other.constant * float(impulses.area.sum())
    return energy


def impulse_energy(
    timeline: Timeline, a: Form, b: Form, window: Window, share_after: float
) -> float:
    """An impulse of one meets the other when that has made this share of its jump."""
    energy = 0.0
    for impulsive, finite in (a, b), (b, a):
        if (impulses := timeline.impulses(impulsive, window)) and impulses.area.any():
            before, after = timeline.sides(finite, impulses)
            energy += float(impulses.area @ (before + share_after * (after - before)))
    return energy


def _stepped_jumps(timeline: Timeline, a: Factor, b: Factor, window: Window) -> float:
    """Over the backward-Euler steps, the sum of each impulse times the other's jump.

    Such a step spreads an impulse over its length, and holds the value after the jump.
    """
    steps = timeline.steps(window)
    if steps is None or not len(steps.time):
        return 0.0
    (a_old, a_new), (b_old, b_new) = (timeline.sides(side.form, steps) for side in (a, b))
    scales = timeline.trajectory.scales
    a_size, b_size = abs(a_new) / scales[a.unit], abs(b_new) / scales[b.unit]
    watts = np.where(a_size > b_size, a_new * (b_new - b_old), b_new * (a_new - a_old))
    return float(steps.area @ (watts * (np.maximum(a_size, b_size) > 1)))
