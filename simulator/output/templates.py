"""The templates of the HTML that Graetz writes. Whatever they are given is escaped."""

import re
from functools import cache
from typing import TYPE_CHECKING

from simulator.output.terminal import printable

if TYPE_CHECKING:
    from jinja2 import Environment
    from markupsafe import Markup

LONGEST_WORD = 32
"""A longer one is of no language, such as a path, and may be broken to fit a sheet."""

# A number with its unit, and a standard's name.
_TOGETHER = (
    r"(?<![\w.,])\d[\d.,]{0,20}+ (?:%|[pnµmkMG]?(?:VA|var|V|A|W|Hz|H|F|Ω|s|m|mm²)(?!\w))"
    r"|\b(?:IEEE|EN|IEC|GOST) \d[\d-]{0,12}+"
)


def render(template: str, **values: object) -> str:
    """Fill a file of the folder `html`."""
    return _environment().get_template(template).render(**values)


def unbreakable(text: str) -> list[str]:
    """The words between which a line may end."""
    return re.findall(rf"(?:{_TOGETHER}|\S)+", text)


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("simulator.output", "html"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_visible,
    )
    environment.tests["unwieldy"] = _is_unwieldy
    environment.filters["together"] = _together
    return environment


def _together(text: str) -> "Markup":
    from markupsafe import Markup

    pieces = re.split(f"({_TOGETHER})", printable(text))
    kept = Markup('<span class="together">{}</span>')
    return Markup().join(kept.format(x) if k % 2 else x for k, x in enumerate(pieces))


def _is_unwieldy(text: str) -> bool:
    return any(len(word) > LONGEST_WORD for word in text.split())


def _visible(value: object) -> object:
    is_plain = isinstance(value, str) and not hasattr(value, "__html__")
    return printable(str(value)) if is_plain else value
