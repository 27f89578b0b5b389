"""The work at each point of a sweep, which gives that point's row."""

import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from simulator.circuit.circuit import Circuit
from simulator.errors import GraetzError, InputError, did_you_mean
from simulator.netlist import Deck
from simulator.studies.sweep.points import Points
from simulator.tolerances import ROWS_AGREE

Row = dict[str, Any]
Batch = dict[int, dict[str, float]]
"""Points, by their indices in the sweep."""

BATCH_SECONDS = 0.1  # long beside the cost of sending it, and short beside a user's patience


class Job(NamedTuple):
    """All that a worker needs: it has no disk in common with us."""

    deck: Deck
    fixed: Mapping[str, float]
    task: Callable[[Circuit], Row]

    def row(self, point: dict[str, float]) -> Row:
        """The point's `params`, and its results or its `error`. No point stops the others."""
        try:
            return {"params": point, **self.task(self.deck.circuit({**self.fixed, **point}))}
        except GraetzError as error:
            return {"params": point, "error": str(error)}
        except MemoryError:
            return {"params": point, "error": "past the limit of this machine's memory"}
        except ImportError:  # a broken installation, which every point would meet
            raise
        except Exception as error:
            return {"params": point, "error": f"an error inside Graetz: {error!r}"}

    def run(self, batch: Batch, deliver: Callable[[int, Row], object]) -> float:
        """Deliver each index with its row, in order, and return the time (s) that each took.

        A batch that proves slow is cut short, so that other workers can share the rest.
        """
        began = time.perf_counter()
        done = 0
        for index, point in batch.items():
            deliver(index, self.row(point))
            done += 1
            if time.perf_counter() - began > 3 * BATCH_SECONDS:
                break
        return (time.perf_counter() - began) / done


def agree(old: Row, new: Row) -> bool:
    """Whether a new run of a point has the results of an old one, but for rounding.

    The new one may have more probes, since a later release may add to the default ones.
    """
    signals = {k: v for k, v in new.get("signals", {}).items() if k in old.get("signals", ())}
    before, after = _results(old), _results(new | {"signals": signals})
    return before.keys() == after.keys() and all(
        _are_close(before[name], after[name]) for name in before
    )


def _results(row: Row) -> dict[tuple[str, str], list[float]]:
    """A row's numbers, in groups of one unit, so that the largest shows what is only noise."""
    groups = {}
    for probe, signal in row.get("signals", {}).items():
        levels = [signal.get(name) for name in ("mean", "rms", "min", "max")]
        groups[probe, "levels"] = levels + [harmonic["rms"] for harmonic in signal["harmonics"]]
        groups[probe, "thd"] = [1.0, signal.get("thd")]
    for port, power in row.get("power", {}).items():
        groups[port, "power"] = [power.get(name) for name in ("active", "reactive", "apparent")]
    for name, value in row.get("measures", {}).items():
        groups[name, "measure"] = [value]
    for text, figure in row.get("figures", {}).items():
        groups[text, "figure"] = [figure["value"]]
    return {name: [x for x in group if x is not None] for name, group in groups.items()}


def _are_close(first: list[float], second: list[float]) -> bool:
    margin = ROWS_AGREE * max(map(abs, first), default=0.0)
    return len(first) == len(second) and all(
        abs(a - b) <= margin for a, b in zip(first, second, strict=True)
    )


def check_names(circuit: Circuit, points: Points, fixed: Mapping[str, float]) -> None:
    """Refuse a parameter that the netlist lacks, or that is given twice."""
    known = {name.lower() for name in circuit.params}
    seen = {name.lower() for name in fixed}
    for name in points.names:
        if name.lower() not in known:
            hint = did_you_mean(name, circuit.params) or f"; add .param {name}=VALUE"
            raise InputError(f"{circuit.file}: there is no parameter {name} to vary{hint}")
        if name.lower() in seen:
            raise InputError(f"the parameter {name} is given twice; either set it or vary it, once")
        seen.add(name.lower())
