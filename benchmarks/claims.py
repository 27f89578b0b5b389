"""What the manual claims. The bounds stand in its table alone, so the two cannot differ."""

import re
from pathlib import Path
from typing import NamedTuple

PAGE = Path(__file__).parent.parent / "docs/background/benchmarks.md"
_ROW = re.compile(r"^\| (.+?) \|.*\| at (least|most) ([\d.e-]+) \|$", re.MULTILINE)


class Claim(NamedTuple):
    is_least: bool
    bound: float

    def holds(self, found: float) -> bool:
        return found >= self.bound if self.is_least else found <= self.bound

    def __str__(self) -> str:
        return f"at {'least' if self.is_least else 'most'} {self.bound:g}"


def read_claims(page: Path = PAGE) -> dict[str, Claim]:
    """By the first cell, without its backticks, of each row that ends in a bound."""
    rows = _ROW.findall(page.read_text("utf-8"))
    return {name.replace("`", ""): Claim(side == "least", float(x)) for name, side, x in rows}
