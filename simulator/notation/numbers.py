"""SPICE's numbers: a decimal, a scale suffix, and unit letters that mean nothing.

As on a nameplate, MVA, MW and Mvar with a capital M are mega, % is a hundredth, and hp is
horsepower.
"""

import math
import re

from simulator.notation.decoding import plain, printable
from simulator.notation.errors import CardError

_EXPONENTS = {"t": 12, "g": 9, "meg": 6, "k": 3, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15}
_EXPONENTS |= {"µ": -6, "μ": -6}
FOOT = 0.3048  # m
KCMIL = 0.506707479  # mm²
_MIL = 25.4e-6
_HORSEPOWER = 745.69987158227  # W: 550 foot-pounds a second
_NUMBER = re.compile(r"([+-]?(?:\d++\.?\d*+|\.\d++))(?:e([+-]?\d{1,4}))?(\D*+)(\d*+)(\D*+)", re.A)
# After a Latin scale these can only be units: henry, farad, ohm, volt, ampere, hertz and second.
_CYRILLIC_UNIT = re.compile(r"(?<=[tgkmunpµμ])(?:гн?|н|ф|ом|в|а|гц|с)$")
_MEGA = re.compile(r"M(?i:va|vars?|w|watts?)")
_SPACED_UNIT = re.compile(r"([-+\d.eE]++)\s++([kMG]?(?:VA|W|[vV][aA][rR])|k?[VA]|Hz|%)")


class MaybeMega(float):
    """A value whose M is milli, though a power engineer may have meant mega."""

    __slots__ = ()


def number(text: str) -> float:
    """Read `4.7k`, `4k7`, `470µF`, `150MVA` or `6%` as a netlist would, or raise InputError."""
    word = plain(printable(text)).strip()
    value = literal(word)
    if value is None:
        raise not_a_number(word)
    return value


def literal(word: str) -> float | None:
    """The value of a word that is a number and nothing else."""
    if " " in word and (spaced := _SPACED_UNIT.fullmatch(word)):
        word = spaced[1] + spaced[2]
    match = _NUMBER.fullmatch(word.lower())
    if not match:
        return None
    digits, exponent, letters, decimals, unit = match.groups("")
    if letters == "%" and not decimals:
        return _finite(float(f"{digits}e{int(exponent or 0) - 2}"), word)
    if not _is_unit(_CYRILLIC_UNIT.sub("", letters).lstrip("µμ") + unit):
        return None
    if decimals:  # as on a schematic, the letter stands for the point: 4k7, 4R7, 3V3
        if "." in digits or exponent or not (letters in _EXPONENTS or letters in ("r", "v")):
            return None
        digits += "." + decimals
    if letters in ("x", "pi"):
        meant = "meg if it means mega, as in Xyce" if letters == "x" else "*pi to multiply"
        raise CardError(f"{word} is ambiguous; write {meant}")
    if letters == "hp":
        return _finite(float(f"{digits}e{exponent or 0}") * _HORSEPOWER, word)
    if letters.startswith("mil") and not letters.startswith("milli"):
        return _finite(float(f"{digits}e{exponent or 0}") * _MIL, word)
    spelled = word[match.start(3) : match.end(3)]
    # Scaling in the text rounds once, so that 4.7k, 4k7 and 4700 are the same float.
    value = _finite(float(f"{digits}e{int(exponent or 0) + scale_exponent(spelled)}"), word)
    return MaybeMega(value) if is_maybe_mega(spelled) else value


def _finite(value: float, word: str) -> float:
    if math.isinf(value):
        raise CardError(f"{word} is too large a number")
    return value


def scale_exponent(letters: str) -> int:
    """The power of ten that the letters after a number stand for."""
    if _MEGA.fullmatch(letters):
        return 6
    lower = letters.lower()
    return _EXPONENTS.get(lower[:3]) or _EXPONENTS.get(lower[:1], 0)


def is_maybe_mega(letters: str) -> bool:
    return letters in ("M", "m", "mva", "mvar", "mw")


def is_suffix(word: str) -> bool:
    """Whether a word is a scale, a unit or both, which belong next to their number."""
    return bool(word and re.fullmatch(r"(meg|[tgkmunpµμ])?(ohms?|ω|hz|[fhvas])?", word.lower()))


def not_a_number(word: str) -> CardError:
    if re.search(r"\d,\d", word):
        return CardError(
            f"the comma in {word} is ambiguous; write a decimal point ({word.replace(',', '.')}),"
            " or a space between two values"
        )
    if "\ufffd" in word:
        return CardError(
            f"a character of {word} was lost when the file was saved; if it was µ, write u"
        )
    return CardError(f"{word or 'an empty text'} is not a number; write one such as 4.7k or 1e-3")


def _is_unit(letters: str) -> bool:
    # Other alphabets are refused: a Cyrillic к after a number is no mere unit.
    latin = letters.replace("ω", "").removesuffix("°c").removesuffix("°")
    return not latin or (latin.isascii() and latin.isalpha())
