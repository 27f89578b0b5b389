"""A verdict: its rows, its worst figures, and the worst of a sweep's verdicts."""

from collections.abc import Iterable, Iterator
from typing import Any

from simulator.tolerances import AT_THE_LIMIT

Row = dict[str, Any]

# IL draws a warning outside these multiples of the fundamental current that flows.
_LEAST_DEMAND, _MOST_DEMAND = 2 / 3, 3.0
_WORSE_IF_LOW = ("derating",)
_OF_A_POINT = ("signal", "standard", "passed", "usage", "level", "isc", "il")


def limit_row(signal: str, what: int | str, size: float, reference: float, limit: float) -> Row:
    """For an order, or a total by its name. `limit` is in per cent of `reference`."""
    percent = 100 * size / reference
    return {
        "signal": signal,
        "order": None if isinstance(what, str) else what,
        "total": what if isinstance(what, str) else None,
        "percent": percent,
        "limit": limit,
        "margin": limit - percent,
        "passed": percent <= limit * AT_THE_LIMIT,
        "rms": size,
        "limit_rms": limit * reference / 100,
    }


def verdict_of(rows: list[Row], checks: list[Row]) -> Row:
    """The rows and the checks with their figures, and as `tables` each signal's worst check.

    `margin` is the least of the rows' margins, in points of per cent. `usage` is the largest share
    of its limit that a row takes, and `worst` is that row. `tdd` is the largest TDD, as a ratio.
    """
    judged = [check | _figures(rows_of(check, rows)) for check in checks]
    tables = dict[str, Any]()
    for check in judged:
        if check["usage"] > tables.setdefault(check["signal"], check)["usage"]:
            tables[check["signal"]] = check
    return {
        **_figures(rows),
        "tdd": max((c["distortion"] for c in checks if c["total"] == "TDD"), default=None),
        "worst": max(rows, key=use, default=None),
        "rows": rows,
        "tables": tables,
        "checks": judged,
    }


def _figures(rows: list[Row]) -> Row:
    return {
        "passed": all(row["passed"] for row in rows),
        "margin": min((row["margin"] for row in rows), default=None),
        "usage": max(map(use, rows), default=None),
    }


def demand_warnings(checks: Iterable[Row]) -> Iterator[str]:
    """One for each IL that is far from the largest fundamental current of its probe."""
    ordered = sorted((c for c in checks if c["il"]), key=lambda check: check["fundamental"])
    for probe, check in {check["signal"]: check for check in ordered}.items():
        il = check["il"]
        flows = check["fundamental"]
        if il > _MOST_DEMAND * flows:
            effect = "too high an IL passes what should fail"
        elif il < _LEAST_DEMAND * flows:
            effect = "the maximum demand cannot be less than that"
        else:
            continue
        yield (
            f"IL is {il:.5g} A, but the fundamental of {probe} is {flows:.4g} A: {effect}; "
            "--il is in rms amperes at the probe, on its side of any transformer"
        )


def rows_of(check: Row, rows: Iterable[Row]) -> list[Row]:
    """The rows of one signal against one standard."""
    return [row for row in rows if _key(row) == _key(check)]


def _key(item: Row) -> tuple[str, str]:
    return item["signal"], item["standard"]


def use(row: Row) -> float:
    """The share of its limit that a row takes up."""
    return float(row["percent"] / row["limit"])


def worst_of(verdicts: Iterable[Row]) -> Row:
    """Across a sweep: each order at its own worst point, and the worst point of all.

    Each check is described as it is at its own worst point. Each run keeps its own basis too.
    """
    rows: dict[tuple[str, str, int | str], Row] = {}
    checks: dict[tuple[str, str], tuple[float, Row]] = {}
    runs = []
    warnings = dict[str, None]()
    fullest = dict[str, Row]()
    equipment: list[Row] = []
    tdds = []
    for verdict in verdicts:
        params = {"params": verdict["params"]}
        if "error" in verdict:
            runs.append(params | {"passed": False, "error": verdict["error"]})
            continue
        for row in verdict["rows"]:
            key = *_key(row), row["order"] or row["total"]
            if key not in rows or use(row) > use(rows[key]):
                rows[key] = row | params
        for check in verdict["checks"]:
            share = max(map(use, rows_of(check, verdict["rows"])))
            if _key(check) not in checks or share > checks[_key(check)][0]:
                checks[_key(check)] = share, check | params
            if check["fundamental"] >= fullest.get(check["signal"], check)["fundamental"]:
                fullest[check["signal"]] = check
        equipment = worst_duty(equipment, verdict.get("equipment", ()))
        tdds += [verdict["tdd"]] if verdict["tdd"] is not None else []
        kept = "passed", "worst", "margin", "usage", "tdd", "equipment"
        bases = [{key: check[key] for key in _OF_A_POINT} for check in verdict["checks"]]
        figures = {name: verdict[name] for name in kept if name in verdict}
        runs.append(params | figures | {"checks": bases})
        # A light load is far below IL as a rule, so IL is held against the heaviest alone.
        own = set(demand_warnings(verdict["checks"]))
        warnings |= dict.fromkeys(text for text in verdict["warnings"] if text not in own)
    return {
        **verdict_of(list(rows.values()), [check for _, check in checks.values()]),
        "passed": all(run["passed"] for run in runs),
        "tdd": max(tdds, default=None),
        **({"equipment": equipment} if equipment else {}),
        "runs": runs,
        "warnings": [*demand_warnings(fullest.values()), *warnings],
    }


def worst_duty(so_far: Iterable[Row], more: Iterable[Row]) -> list[Row]:
    """Each piece of equipment once, with the worst of its figures."""
    pieces: dict[tuple[str, str], Row] = {}
    for item in (*so_far, *more):
        whose = item["kind"], item["name"]
        pieces[whose] = _worse(pieces.get(whose, item), item)
    return list(pieces.values())


def check_of(verdict: Row, row: Row) -> Row:
    """The check to which a row belongs."""
    checks: list[Row] = verdict["checks"]
    return next(check for check in checks if _key(check) == _key(row))


def _worse(old: Row, new: Row) -> Row:
    """Of two points' figures for one piece of equipment, the worse of each."""
    figures = {
        key: (min if key in _WORSE_IF_LOW else max)(value, old[key])
        for key, value in new.items()
        if isinstance(value, float)
    }
    if "width" in new:  # which is that of the largest notch
        figures["width"] = max(old, new, key=lambda notch: notch["area"])["width"]
    if share := next((key for key in ("current", "load") if key in new), None):
        hardest = max(old, new, key=lambda item: item[share])  # whose ratings are given
        figures |= {key: hardest[key] for key in figures if key.startswith("rated_")}
    return new | figures
