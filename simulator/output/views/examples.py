"""The list of the examples."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from simulator.output.frames import frame_of
from simulator.output.tables.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame


def parts(titles: Mapping[str, str]) -> list[Table | str]:
    return [Table(("name", "title"), list(titles.items()))]


def frame(titles: Mapping[str, str]) -> "DataFrame":
    return frame_of({"name": list(titles), "title": list(titles.values())}, {}, "name")
