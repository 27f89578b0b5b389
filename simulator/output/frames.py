"""Tables of pandas, which is optional and imported only here."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from simulator.errors import GraetzError

if TYPE_CHECKING:
    from pandas import DataFrame


def frame_of(
    columns: Mapping[str, Any], units: Mapping[str, str], index: str | None = None
) -> "DataFrame":
    """`index` names the column that labels the rows. A column that is not in `units` has none."""
    try:
        import pandas
    except ImportError:
        raise GraetzError("to_pandas() needs pandas; install it with: pip install pandas") from None
    frame = pandas.DataFrame(columns)
    frame = frame if index is None else frame.set_index(index)
    frame.attrs["units"] = {name: units.get(name, "") for name in columns}
    return frame


def stored_unit(shown: str) -> str:
    """Of a parameter's values: a share is shown in per cent, but is held as a ratio."""
    return "" if shown == "%" else shown


def numbers(values: Iterable[float | None]) -> list[float]:
    """With NaN for None, so that the column stays one of numbers."""
    return [math.nan if value is None else value for value in values]


def attributes(items: Sequence[object], names: Iterable[str]) -> dict[str, list[float]]:
    """A column of numbers for each of these attributes."""
    return {name: numbers(getattr(item, name) for item in items) for name in names}
