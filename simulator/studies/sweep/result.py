"""What a sweep gives: its rows, which can also be read by columns."""

import contextlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, SupportsIndex, cast, overload

import numpy as np

from simulator.circuit.circuit import Circuit
from simulator.engine.structs import Reals
from simulator.errors import InputError
from simulator.measures.figures import POWER_UNITS
from simulator.notation import display
from simulator.notation.arguments import as_texts
from simulator.results.spectrum import MAX_ORDERS
from simulator.studies.sweep.columns import Column, Results, check_quantity, percentiles
from simulator.studies.sweep.points import Points
from simulator.studies.sweep.rows import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


def results_of(
    circuit: Circuit, points: Points, quantities: Sequence[str], rows: Iterable[Row] = ()
) -> Results:
    """The columns of a sweep of this circuit."""
    return Results(points, quantities, rows, circuit.params)


class Sweep(display.Shown, list[Row]):
    """The rows of `sweep`, as a list of dicts. `rows["load"]` is a column, as from `column`.

    Attributes
    ----------
    circuit : Circuit
        The circuit, before its parameters were varied.
    """

    _view = "sweep"
    _advice: ClassVar[Mapping[str, str]] = {
        "mean rms min max ripple thd values signals keys": (
            'take a column, as in rows.column("v(p,n)", "mean"), or all with rows.to_pandas()'
        ),
        "rows runs": "it is itself the list of its rows",
    }

    def __new__(cls, rows: Iterable[Row] = (), *about: Any, **named: Any) -> Any:
        """Rows alone make a plain list, as `type(rows)(some)` always has."""
        return super().__new__(cls) if about or named else list(rows)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (), self.circuit

    def __init__(
        self,
        rows: Iterable[Row],
        circuit: Circuit,
        points: Points,
        shown: Sequence[str] = (),
        added: str | None = None,
    ) -> None:
        super().__init__(rows)
        self.circuit = circuit
        self._points = points
        self._shown = shown
        self._added = added
        self._made = tuple(self)

    @overload
    def __getitem__(self, key: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, key: slice) -> list[Row]: ...
    @overload
    def __getitem__(self, key: str | tuple[str, str]) -> Reals: ...
    def __getitem__(self, key: Any) -> Any:
        """A row by its place, or a column by its name.

        Parameters
        ----------
        key : int, slice, str or (str, str)
            As for a list; or the arguments of `column`.

        Returns
        -------
        dict, list of dict, or ndarray
            The row, the rows, or the column.
        """
        if isinstance(key, str):
            return self.column(key)
        if isinstance(key, tuple) and len(key) == 2:
            return self.column(*key)
        return super().__getitem__(key)

    @property
    def params(self) -> dict[str, Reals]:
        """The values of each varied parameter (SI units), with one for each row."""
        names = self._points.names
        return display.Named({x: np.array([row["params"][x] for row in self]) for x in names})

    @property
    def errors(self) -> dict[int, str]:
        """Why each point that failed did so, by the place of its row."""
        return {place: row["error"] for place, row in enumerate(self) if "error" in row}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each kind of warning once, with where it first came. Read them: nothing is printed."""
        return tuple(results_of(self.circuit, self._points, (), self).warnings)

    def column(self, name: str, quantity: str | None = None) -> Reals:
        """One number of each row.

        Parameters
        ----------
        name : str
            A varied parameter, a figure or a `.meas` card. With `quantity`, a probe or a supply.
            Or both in one, as "v(p,n) mean" or "mean(v(p,n))".
        quantity : str, optional
            Of a probe: "mean", "rms", "min", "max", "ripple", "thd", "h5" (any order),
            "form_factor" or "ripple_factor". Of a supply: "active", "power_factor" and so on.

        Returns
        -------
        ndarray
            In SI units; THD is a ratio. It is NaN where a point failed or has no such value.

        Raises
        ------
        InputError
            If the rows have no such column.
        """
        heading = " ".join(as_texts([name, quantity or ""], "column", "v(p,n)")).strip()
        quantities = _quantities([quantity]) if quantity else _quantity_in(heading)
        found = {column.name: values for column, values in self._columns().items()}
        if quantities:
            found |= {column.name: values for column, values in self._columns(quantities).items()}
        try:
            return _Columns(found | self.params)[heading]
        except InputError:
            if self.errors and len(self.errors) == len(self):
                raise InputError(f"every point failed; the first: {self.errors[0]}") from None
            if quantities and quantities[0] in POWER_UNITS and not self._has("power"):
                raise InputError("these rows have no powers; sweep with power=True") from None
            raise

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz sweep --json` prints it.

        Returns
        -------
        dict
            The rows as `runs`, the `warnings`, and for random draws the `percentiles`.
        """
        spread = {"percentiles": percentiles(self._results())} if self._points.random else {}
        return {"runs": list(self), **spread, "warnings": list(self.warnings)}

    def to_pandas(self, quantities: str | Iterable[str] = ()) -> "DataFrame":
        """A row for each point, with the columns of `graetz sweep --out rows.csv`.

        Parameters
        ----------
        quantities : str or iterable of str, optional
            Which to give of each probe and supply, as for `column`. By default the levels, the THD
            and the powers.

        Returns
        -------
        pandas.DataFrame
            The parameters, columns such as "v(p,n) mean" (SI units), and the text `error`.
            Those of a rectifier's output, as a default probe, come after that.
            `attrs["units"]` has the columns' units.
        """
        return display.presenter().frame(self, quantities=_quantities(quantities))

    def plot(self, quantity: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw one quantity over the parameters: as curves, a map or a histogram.

        Parameters
        ----------
        quantity : str, optional
            A heading, such as "i(Xg.a) thd", or a figure. By default the first that is shown.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default pyplot's current axis.

        Returns
        -------
        matplotlib.axes.Axes
            The axis that was drawn on.
        """
        if ax is None and hasattr(quantity, "get_xlim"):  # rows.plot(ax), as on the other results
            return display.presenter().plot(self, cast("Axes", quantity))
        return display.presenter().plot(self, ax, quantity=quantity)

    def _has(self, key: str) -> bool:
        return any(key in row for row in self)

    def _columns(self, quantities: Sequence[str] = ()) -> dict[Column, Reals]:
        """In the order of the rows as they now stand."""
        found = results_of(self.circuit, self._points, quantities, self).values
        # A THD that no point has is still a column.
        probes = dict.fromkeys(probe for row in self for probe in row.get("signals", ()))
        for probe in probes if "thd" in quantities else ():
            found.setdefault(Column(probe, "thd", ""), np.full(len(self), math.nan))
        return found

    def _is_whole(self) -> bool:
        """A program may sort the list, or remove rows from it."""
        return sorted(map(id, self)) == sorted(map(id, self._made))

    def _results(self, heading: str | None = None) -> Results:
        """For tables and plots, which find a row's point by its place."""
        if not self._is_whole():
            raise InputError("rows were added to this sweep or removed; use its to_pandas()")
        quantities = self._shown if heading is None else _quantity_in(str(heading))
        return results_of(self.circuit, self._points, quantities, self._made)


class _Columns(display.Named[Reals]):
    """The heading "v(p) rms" answers to "rms(v(p))" too, unless a figure has that name."""

    def _name(self, key: object) -> str | None:
        call = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", str(key))
        return (call and super()._name(f"{call[2]} {call[1]}")) or super()._name(key)


def _quantities(names: str | Iterable[str]) -> list[str]:
    return [check_quantity(name, MAX_ORDERS) for name in as_texts(names, "quantity", "thd")]


def _quantity_in(heading: str) -> list[str]:
    """The quantity that a heading names, as "v(p) rms" and "rms(v(p))" do; if there is one."""
    for word in *heading.split()[-1:], heading.partition("(")[0].strip():
        with contextlib.suppress(InputError):
            return _quantities(word)
    return []
