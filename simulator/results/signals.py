"""What a waveform is made of: a form of the engine's columns, or an expression of such forms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from simulator.engine.equations.forms import Form, combine
from simulator.engine.layout import MOST_TERMS
from simulator.engine.runtime.pieces import Pieces
from simulator.engine.structs import Reals
from simulator.errors import InputError
from simulator.notation.operations import (
    SMOOTH,
    Expression,
    Operation,
    at_instants,
    folded,
    leaves,
)
from simulator.results import polynomials
from simulator.results.probes import TIME
from simulator.results.timeline import Timeline
from simulator.results.window import Window
from simulator.tolerances import LEAST_DIVISOR, ZERO_LEVEL


@dataclass(frozen=True)
class Signal:
    """The leaves of `expression` are forms and `TIME`. `name` is for errors."""

    expression: Expression
    name: str

    @property
    def form(self) -> Form | None:
        """If it is one voltage or current, or a weighted sum of them."""
        return self.expression if isinstance(self.expression, dict) else None


class Terms(NamedTuple):
    """The linear terms of a sum, which keep their impulses, and whether it has no others."""

    form: Form
    constant: float = 0.0
    are_all: bool = True


def linear_terms(expression: Expression) -> Terms:
    def leaf(found: Expression) -> Terms:
        if isinstance(found, float):
            return Terms({}, found)
        return Terms({}, are_all=False) if found is TIME else Terms(found)

    def scaled(terms: Terms, factor: float) -> Terms:
        return Terms(combine((factor, terms.form)), factor * terms.constant, terms.are_all)

    def apply(part: Operation, operands: list[Terms]) -> Terms:
        a, b = operands[0], operands[-1]
        if part.name == "+":
            form = combine((1.0, a.form), (1.0, b.form))
            return Terms(form, a.constant + b.constant, a.are_all and b.are_all)
        if part.name == "*" and isinstance(part.operands[0], float):
            return scaled(b, a.constant)
        if part.name == "*" and isinstance(part.operands[1], float):
            return scaled(a, b.constant)
        if part.name == "/" and isinstance(part.operands[1], float) and b.constant:
            return scaled(a, 1 / b.constant)
        return Terms({}, are_all=False)

    return folded(expression, leaf, apply)


def simplified(expression: Expression, name: str) -> Signal:
    """With sums and multiples of forms made into forms. Its numbers must be finite."""

    def apply(part: Operation, operands: list[Expression]) -> Expression:
        forms = [x for x in operands if isinstance(x, dict)]
        numbers = [x for x in operands if isinstance(x, float)]
        if part.name == "+" and len(forms) == 2:
            return combine(*((1.0, form) for form in forms))
        if part.name == "+" and forms and numbers == [0.0]:  # as sum() begins
            return forms[0]
        if part.name == "*" and forms and numbers:
            return combine((numbers[0], forms[0]))
        if part.name == "/" and numbers and numbers[0] and isinstance(operands[0], dict):
            return combine((1 / numbers[0], forms[0]))
        return Operation(part.name, tuple(operands))

    def finite(part: Expression) -> Expression:
        numbers = part.values() if isinstance(part, dict) else [part]
        if any(isinstance(x, float) and not math.isfinite(x) for x in numbers):
            raise InputError(f"{name} holds a number that is not finite; give finite ones")
        return part

    return Signal(folded(expression, finite, lambda *step: finite(apply(*step))), name)


def products_in(expression: Expression) -> list[tuple[float, Terms, Terms]]:
    """The products of two linear sums that are terms of it, each with its weight."""
    if not isinstance(expression, Operation) or expression.name not in ("+", "*", "/"):
        return []
    left, right = expression.operands
    if expression.name == "+":
        return products_in(left) + products_in(right)
    if isinstance(right, float) and right:
        left, right = right if expression.name == "*" else 1 / right, left
    elif expression.name == "/":
        return []
    if isinstance(left, float):
        return [(left * weight, a, b) for weight, a, b in products_in(right)]
    a, b = linear_terms(left), linear_terms(right)
    return [(1.0, a, b)] if a.are_all and b.are_all else []


def pieces_of(timeline: Timeline, signals: Sequence[Signal], window: Window) -> list[Pieces]:
    """From one replay. Those that are forms come on the same pieces."""
    found = _pieces(timeline, [signal.expression for signal in signals], window)
    for signal, pieces in zip(signals, found, strict=True):
        if signal.form is None:
            _check(signal, pieces.start, pieces.coefficients.sum(axis=1))
    return found


def values_of(timeline: Timeline, signals: Sequence[Signal], times: ArrayLike) -> Reals:
    """[signal, time]."""
    forms = _forms([signal.expression for signal in signals])
    values = timeline.values(forms, times)
    if len(forms) == len(signals) and all(signal.form is not None for signal in signals):
        return values
    instants = np.asarray(times, float).ravel()
    known = {id(form): row for form, row in zip(forms, values, strict=True)} | {id(TIME): instants}

    def memory(part: Operation, _: Any) -> Reals:
        around = timeline.around(instants.min(), instants.max())
        return _pieces(timeline, [part], around)[0].at(instants)

    rows = np.empty((len(signals), len(instants)))
    for row, signal in zip(rows, signals, strict=True) if len(instants) else ():
        row[:] = at_instants(signal.expression, lambda leaf: known[id(leaf)], memory)
        _check(signal, instants, row)
    return rows


def _forms(expressions: Sequence[Expression]) -> list[Form]:
    return [leaf for expression in expressions for leaf in leaves(expression) if leaf is not TIME]


def _check(signal: Signal, times: Reals, values: Reals) -> None:
    if (lacking := ~np.isfinite(values)).any():
        raise InputError(
            f"{signal.name} has no value at {times[lacking][0]:.6g} s: it divides by zero, or "
            "leaves a function's domain; guard it with max() or a condition"
        )


def _pieces(timeline: Timeline, expressions: Sequence[Expression], window: Window) -> list[Pieces]:
    forms = _forms(expressions) or [{}]
    replayed = timeline.pieces(forms, window)
    known = {id(form): pieces for form, pieces in zip(forms, replayed, strict=True)}
    start, length = replayed[0].start, replayed[0].length

    def leaf(found: Expression) -> Pieces:
        if found is TIME:
            return Pieces(start, length, np.column_stack([start, length]), max(map(abs, window)))
        if isinstance(found, float):
            return Pieces(start, length, np.full((len(start), 1), found), abs(found))
        return known[id(found)]

    def apply(part: Operation, waves: list[Pieces]) -> Pieces:
        if part.name != "idt":
            return _applied(part, waves)
        earlier = 0.0
        if window[0]:
            before = timeline.checked(sorted((0.0, window[0])))
            earlier = _pieces(timeline, part.operands, before)[0].integral() * np.sign(window[0])
        integral = polynomials.integrated(waves[0], earlier)
        is_long = integral.coefficients.shape[1] > MOST_TERMS
        return polynomials.fitted(np.positive, [integral]) if is_long else integral

    with np.errstate(all="ignore"):
        return [folded(expression, leaf, apply) for expression in expressions]


def _applied(part: Operation, waves: list[Pieces]) -> Pieces:
    if part.name == "ddt":
        return polynomials.differentiated(waves[0])
    if part.name == "above":
        return _chosen(*waves)
    if part.name == "floor":
        steps = polynomials.zeros(polynomials.fitted(lambda x: np.sin(np.pi * x), waves))
        level = polynomials.cut(waves[0], steps)
        middles = polynomials.middles(level) + ZERO_LEVEL * level.magnitude
        return replace(level, coefficients=np.floor(middles)[:, None])
    waves = polynomials.aligned(waves)
    if part.name == "+":
        first, second = polynomials.padded(waves)
        magnitude = waves[0].magnitude + waves[1].magnitude
        return replace(waves[0], coefficients=first + second, magnitude=magnitude)
    for factor, wave in zip(part.operands, reversed(waves), strict=True):
        if part.name == "*" and isinstance(factor, float):
            magnitude = abs(factor) * wave.magnitude
            return replace(wave, coefficients=factor * wave.coefficients, magnitude=magnitude)
    if part.name == "/":
        return _quotient(*waves)
    if part.name == "**":
        return _power(part.operands[1], *waves)
    if part.name in ("exp", "tanh"):
        waves = [polynomials.graded(waves[0])]
    result = polynomials.fitted(SMOOTH[part.name], waves)
    if part.name == "*":  # it has the rounding of its factors
        return replace(result, magnitude=waves[0].magnitude * waves[1].magnitude)
    return result


def _chosen(test: Pieces, then: Pieces, otherwise: Pieces) -> Pieces:
    test, then, otherwise = polynomials.aligned(
        [polynomials.cut(test, polynomials.zeros(test)), then, otherwise]
    )
    middles = polynomials.middles(test)[:, None]
    chosen = np.where(middles > ZERO_LEVEL * test.magnitude, *polynomials.padded([then, otherwise]))
    magnitude = max(then.magnitude, otherwise.magnitude)
    return Pieces(test.start, test.length, chosen + 0 * middles, magnitude)


def _quotient(top: Pieces, bottom: Pieces) -> Pieces:
    """It has no value beside a zero of the divisor, where it would be rounding over rounding."""
    least = LEAST_DIVISOR * bottom.magnitude
    return polynomials.fitted(lambda x, y: np.where(abs(y) > least, x / y, np.nan), [top, bottom])


def _power(exponent: Expression, base: Pieces, exponents: Pieces) -> Pieces:
    """A base that rounding has put below zero counts as zero."""
    if isinstance(exponent, float) and exponent.is_integer() and exponent >= 0:
        return polynomials.fitted(lambda x: x**exponent, [base])
    least = -LEAST_DIVISOR * base.magnitude

    def cleaned(x: Reals) -> Reals:
        return np.where(x > least, np.maximum(x, 0.0), x)

    if isinstance(exponent, float):
        return polynomials.fitted(lambda x: cleaned(x) ** exponent, [base])
    return polynomials.fitted(lambda x, y: cleaned(x) ** y, [base, exponents])
