"""Python's operators and NumPy's functions on waveforms."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple, NoReturn, Self

import numpy as np

from simulator.engine.runtime.pieces import Pieces
from simulator.errors import InputError, WrongType
from simulator.notation.operations import Expression, applied
from simulator.notation.units import unit_of
from simulator.results.signals import simplified
from simulator.results.window import Window

SAMPLES = "for samples, write times, values = waveform.trace(), or waveform(times)"
_ONE_NUMBER = "take waveform.mean(), waveform.rms(), waveform.max(), or waveform(time)"
_AS_ARRAY = f"{SAMPLES}; to draw it, waveform.plot()"
_OPERATORS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "power": "**"}
_ALIKE = "sqrt cbrt exp log log10 sin cos tan sinh cosh tanh sign floor ceil hypot"
_FUNCTIONS = {
    **{name: name for name in _ALIKE.split()},
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2")},
    **{"absolute": "abs", "fabs": "abs", "maximum": "max", "minimum": "min"},
}
_LEVELS = {"mean": "mean", "average": "mean", "min": "min", "max": "max", "ptp": "ripple"}
_OF_OBJECTS = "sum dot inner outer kron append atleast_1d ravel repeat tile shape ndim"

Known = tuple[Window, Pieces] | None


class Operand(NamedTuple):
    """A waveform, with its pieces over a window if they are `known`."""

    name: str
    unit: str
    expression: Expression
    known: Known


class Arithmetic:
    """The operators of a waveform, which all end in `_applied`."""

    def _applied(self, operation: str, *sides: Any) -> Self:
        raise NotImplementedError

    def __add__(self, other: Self | float) -> Self:
        return self._applied("+", self, other)

    def __radd__(self, other: float) -> Self:
        return self._applied("+", other, self)

    def __sub__(self, other: Self | float) -> Self:
        return self._applied("-", self, other)

    def __rsub__(self, other: float) -> Self:
        return self._applied("-", other, self)

    def __mul__(self, factor: Self | float) -> Self:
        sides = (factor, self) if isinstance(factor, Real) else (self, factor)
        return self._applied("*", *sides)

    def __rmul__(self, factor: float) -> Self:
        return self._applied("*", factor, self)

    def __truediv__(self, other: Self | float) -> Self:
        return self._applied("/", self, other)

    def __rtruediv__(self, other: float) -> Self:
        return self._applied("/", other, self)

    def __pow__(self, exponent: Self | float) -> Self:
        return self._applied("**", self, exponent)

    def __rpow__(self, base: float) -> Self:
        return self._applied("**", base, self)

    def __neg__(self) -> Self:
        return -1.0 * self

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Self:
        return self._applied("abs", self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *sides: Any, **options: Any) -> Any:
        name = ufunc.__name__
        is_single = all(isinstance(x, Arithmetic) or not np.ndim(x) for x in sides)
        if method == "__call__" and is_single and not options:
            if operation := _OPERATORS.get(name) or _FUNCTIONS.get(name):
                return self._applied(operation, *sides)
            if name in ("negative", "square"):
                return -self if name == "negative" else self**2
        objects = (np.array(x, object) if isinstance(x, Arithmetic) else x for x in sides)
        with _as_objects(name):
            return getattr(ufunc, method)(*objects, **options)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        name = function.__name__
        if name in _LEVELS and len(args) == 1 and args[0] is self and not options:
            return getattr(self, _LEVELS[name])()
        if name == "clip" and len(args) == 3 and not options:
            wave, low, high = args
            wave = wave if low in (None, -np.inf) else self._applied("max", wave, low)
            return wave if high in (None, np.inf) else self._applied("min", wave, high)
        if next(iter((*args, *options.values())), None) is self and name not in _OF_OBJECTS.split():
            raise _no_array(name)  # np.argmax, for one, would say 0
        with _as_objects(name):
            return np.empty(0).__array_function__(function, (np.ndarray,), args, options)

    def _as_number(self, *others: object) -> NoReturn:
        raise WrongType(f"a Waveform is not one number; {_ONE_NUMBER}; {_AS_ARRAY}")

    __float__ = __int__ = __round__ = __lt__ = __le__ = __gt__ = __ge__ = _as_number

    def __format__(self, spec: str) -> str:
        return self._as_number() if spec else str(self)


@contextmanager
def _as_objects(function: str) -> Iterator[None]:
    """NumPy takes a waveform for one object, as in `np.dot(weights, [ia, ib, ic])`."""
    try:
        yield
    except (TypeError, ValueError, IndexError, AttributeError) as error:
        if isinstance(error, InputError) and not isinstance(error, WrongType):
            raise
        raise _no_array(function) from None


def _no_array(function: str) -> WrongType:
    return WrongType(
        f"this use of np.{function} needs an array, and a Waveform is none; {_AS_ARRAY}"
    )


def combined(operation: str, sides: Sequence[Operand | float]) -> Operand:
    """The result of an operator, or of a function that probes know."""
    name = _name(operation, [x.name if isinstance(x, Operand) else f"{x:g}" for x in sides])
    units = [x.unit if isinstance(x, Operand) else x for x in sides]
    if operation in ("+", "-", "min", "max") and {"V", "A"} <= set(units):
        raise InputError(f"{name} mixes {units[0]} and {units[1]}")
    parts = [x.expression if isinstance(x, Operand) else x for x in sides]
    signal = simplified(applied(operation, parts), name)
    known = _known(operation, sides) if signal.form is not None else None
    return Operand(name, unit_of(applied(operation, units), str), signal.expression, known)


def _name(operation: str, names: Sequence[str]) -> str:
    if operation not in _OPERATORS.values():
        return f"{operation}({', '.join(names)})"
    left, right = names
    if operation in ("+", "-"):
        return f"({left} {operation} {_grouped(right, '-+') if operation == '-' else right})"
    left = _grouped(left, "-+*/" if operation == "**" else "-+")
    return f"{left}{operation}{_grouped(right, '-+' if operation == '*' else '-+*/')}"


def _grouped(name: str, signs: str) -> str:
    """In brackets, if one of these signs stands between two of its terms."""
    outer, count = name, 1
    while count:
        outer, count = re.subn(r"\([^()]*+\)|\de[-+]", "x", outer)
    return f"({name})" if re.search(rf"\w\s*+[{signs}]", outer) else name


def _known(operation: str, sides: Sequence[Operand | float]) -> Known:
    """The pieces of a sum or a multiple, where they follow from those that are known."""
    left, right = sides[0], sides[-1]
    if not isinstance(right, Operand) or not right.known:
        return None
    window, pieces = right.known
    if not isinstance(left, Operand):
        return (window, _scaled(pieces, left)) if operation == "*" else None
    if operation in ("+", "-") and left.known and left.known[1].start is pieces.start:
        return window, _sum(left.known[1], 1.0 if operation == "+" else -1.0, pieces)
    return None


def _sum(first: Pieces, factor: float, second: Pieces) -> Pieces:
    coefficients = first.coefficients + factor * second.coefficients
    return replace(first, coefficients=coefficients, magnitude=first.magnitude + second.magnitude)


def _scaled(pieces: Pieces, factor: float) -> Pieces:
    magnitude = abs(factor) * pieces.magnitude
    return replace(pieces, coefficients=factor * pieces.coefficients, magnitude=magnitude)
