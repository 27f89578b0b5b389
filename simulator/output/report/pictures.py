"""An author's own pictures, from files or from Matplotlib."""

import os
import re
from typing import Any

from simulator.errors import InputError, WrongType
from simulator.notation.arguments import given
from simulator.output.report.section import Picture

MOST_BYTES = 20_000_000
_KINDS = {
    rb"\x89PNG": "image/png",
    rb"\xff\xd8\xff": "image/jpeg",
    rb"(?s)(\xef\xbb\xbf)?\s*(<[?!].{0,2000}?)?<svg\b": "image/svg+xml",
}


def picture(source: Any, caption: str) -> Picture:
    """`source` is the path of an image, or a figure of Matplotlib or one of its axes."""
    if not isinstance(source, str | os.PathLike):
        figure: Any = getattr(source, "figure", None)
        if not hasattr(figure, "savefig"):
            raise WrongType(
                f"a picture is a file's path or a Matplotlib figure, not {given(source)}"
            )
        from simulator.output.plots.style import svg

        return Picture(svg(figure), "image/svg+xml", caption)
    if not os.path.isfile(source):
        raise InputError(f"{source}: there is no such file")
    try:
        with open(source, "rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"{source}: past the limit of {MOST_BYTES // 10**6} MB for a picture")
    for start, kind in _KINDS.items():
        if re.match(start, content):
            return Picture(content, kind, caption)
    raise InputError(f"{source}: a picture must be a PNG, JPEG or SVG file")
