"""Comparisons with closed forms as tables, and the list of the forms."""

import inspect
import re
from typing import Any

from simulator.analytic import FORMS, PARAMETERS, QUANTITIES
from simulator.output import terminal
from simulator.output.tables.table import Cell, Table, percent, quantity, worded
from simulator.studies.comparison import CARD_PARAMETERS, Comparison, Row

_COLUMNS = ("quantity", "analytic", "simulated, exact", "simulated, FFT", "error", "")
_ABSENT = 1e-9  # of the rms
_SECTION = re.compile(r"^[\w ]+\n *-{3,}$", re.MULTILINE)  # a docstring's underlined heading


def comparison_table(comparison: Comparison) -> Table:
    """Orders that neither side has are left out, unless they fail."""
    card = comparison.expected.card
    tolerance = comparison.expected.tolerance
    size = comparison.expected.wave.rms()
    unit = comparison.simulated.unit

    def shown(row: Row) -> bool:
        present = max(row.analytic or 0.0, row.simulated or 0.0) > _ABSENT * size
        return not row.order or present or row.error > tolerance

    def cells(row: Row) -> list[Cell]:
        values = (
            percent(value, 6) if row.quantity == "thd" else quantity(value, unit, 9, scale=size)
            for value in (row.analytic, row.simulated, row.fft)
        )
        name = f"order {row.order}" if row.order else row.quantity.replace("thd", "THD")
        error = worded(f"{row.error:.1e}", row.error)
        return [name, *values, error, "FAILED" if row.error > tolerance else ""]

    rows = list(filter(shown, comparison.rows))
    verdict = "passed" if comparison.passed else "FAILED"
    note = f"The largest error is {comparison.error:.1e}; the tolerance is {tolerance:g}."
    failed = [number for number, row in enumerate(rows) if row.error > tolerance]
    title = f"{card.probe} against {card.form}: {verdict}"
    return Table(_COLUMNS, [cells(row) for row in rows], title, [note], failed)


def catalogue() -> dict[str, Any]:
    """The forms, their quantities and parameters, as plain data."""
    forms = {
        name: {
            "about": " ".join(_SECTION.split(form.__doc__ or "")[0].split()),
            "required": [key for key, p in parameters.items() if p.default is p.empty],
            "optional": {k: p.default for k, p in parameters.items() if p.default is not p.empty},
        }
        for name, form in FORMS.items()
        for parameters in [inspect.signature(form).parameters]
    }
    card = {key: ("", f"{about} (default {x:g})") for key, (x, about) in CARD_PARAMETERS.items()}
    return {
        "forms": forms,
        "quantities": {key: {"unit": u, "about": about} for key, (u, about) in QUANTITIES.items()},
        "parameters": {k: {"unit": u, "about": a} for k, (u, a) in {**PARAMETERS, **card}.items()},
    }


def catalogue_text() -> str:
    known = catalogue()
    blocks = [".compare PROBE FORM.QUANTITY name=value ..."]
    for name, form in known["forms"].items():
        optional = (f"[{k}={'' if v is None else f'{v:g}'}]" for k, v in form["optional"].items())
        usage = " ".join([name, *(f"{key}=" for key in form["required"]), *optional])
        blocks.append(terminal.wrapped(f"{usage}\n    {form['about']}"))
    for heading, kind in ("quantity", "quantities"), ("parameter", "parameters"):
        rows = [[key, entry["unit"] or " ", entry["about"]] for key, entry in known[kind].items()]
        blocks.append(Table((heading, "unit", "meaning"), rows).text())
    return "\n\n".join(blocks)
