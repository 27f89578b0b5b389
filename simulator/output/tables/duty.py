"""Notches, and the duty of transformers and capacitors, as tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from simulator.output.tables.table import Cell, Table, decimal, percent, quantity, worded
from simulator.studies.compliance.verdict import Row


def _notches(item: Row) -> list[Cell]:
    area = 1e6 * item["area"]
    return [
        quantity(item["depth"], "V", 4),
        percent(item["relative_depth"], 1),
        worded(f"{area:,.0f} V·µs", area, "V·µs"),
        quantity(item["width"], "s", 4),
    ]


def _transformer(item: Row) -> list[Cell]:
    return [
        quantity(item["rated_current"], "A", 4),
        percent(item["load"], 1),
        *(decimal(item[key], 3) for key in ("k_factor", "loss_factor")),
        *([] if item["derating"] is None else [percent(item["derating"], 1)]),
    ]


def _capacitor(item: Row) -> list[Cell]:
    return [
        quantity(item["rated_voltage"], "V", 4),
        quantity(item["rated_current"], "A", 4),
        *(percent(item[key], 1) for key in ("voltage", "peak", "current", "reactive")),
    ]


_KINDS: dict[str, tuple[str, list[str], Callable[[Row], list[Cell]], str]] = {
    "notches": (
        "Commutation notches",
        ["voltage", "depth", "of the peak", "area", "width"],
        _notches,
        "No limit is applied.",
    ),
    "transformer": (
        "Transformers",
        ["transformer", "rated current", "load", "K-factor", "loss factor", "may carry"],
        _transformer,
        "Of the worst phase, up to order {highest}. The K-factor is based on the rated current, so "
        "it can be below 1 at part load. No limit is applied.",
    ),
    "capacitor": (
        "Capacitors",
        ["capacitor", "rated voltage", "rated current", "voltage", "peak", "current", "reactive"],
        _capacitor,
        "Of the worst phase, in per cent of its ratings. Those of a bank are of one branch of its "
        "delta.",
    ),
}


def duty_tables(cases: Mapping[str, Sequence[Row]], *, is_worst: bool) -> Iterator[Table]:
    """A table for each kind. Several cases get a column; `is_worst` is for a sweep's figures."""
    for kind, (title, (first, *columns), cells, note) in _KINDS.items():
        items = [(case, x) for case, own in cases.items() for x in own if x["kind"] == kind]
        if not items:
            continue
        places = {name: k for k, name in enumerate(dict.fromkeys(x["name"] for _, x in items))}
        items.sort(key=lambda pair: places[pair[1]["name"]])
        several = len(cases) > 1
        rows = [[item["name"], *[case] * several, *cells(item)] for case, item in items]
        notes = [note.format(**items[0][1])]
        if (eddy := items[0][1].get("eddy")) is not None:
            notes.append(
                "The last column is the share of its rating that a dry transformer can carry "
                f"with this spectrum, if its rated eddy loss is {100 * eddy:g} % of its I²R loss."
            )
        notes += ["Each figure is the worst of all the operating points."] * is_worst
        yield Table([first, *["case"] * several, *columns][: len(rows[0])], rows, title, notes)
