"""The answer of a goal seek, as tables."""

from simulator.output.tables.table import Cell, Table, decimal, quantity, setting, unit_of
from simulator.studies.solve.seeker import Solution
from simulator.studies.sweep.columns import to_percent

_DIGITS = 7


def solution_tables(solution: Solution) -> list[Table]:
    title = "Solved" if solution.solved else "No answer in the range. The best point"
    figures = [text for text in solution.figures if text not in solution.params]
    rows: list[list[Cell]] = [
        [name, _setting(solution, name, x)] for name, x in solution.params.items()
    ]
    rows += ([text, _shown(solution, text, solution.figures[text])] for text in figures)
    tables = [Table(("name", "value"), rows, f"{title}, in {solution.runs} runs")]
    if solution.ends:
        ends: list[list[Cell]] = [
            [
                *(_setting(solution, name, x) for name, x in end["params"].items()),
                *(_shown(solution, text, end["figures"].get(text)) for text in figures),
            ]
            for end in solution.ends
        ]
        keys = solution.params
        tables.append(Table((*keys, *figures), ends, "At the ends of the range", keys=len(keys)))
    return tables


def _setting(solution: Solution, name: str, value: float) -> str:
    return setting(value, unit_of(name, solution.run.circuit.param_units))


def _shown(solution: Solution, text: str, value: float | None) -> str:
    circuit = solution.run.circuit
    own = {*circuit.params, *(card.name.lower() for card in circuit.measures)}
    if value is not None and text.lower() in circuit.params:
        return _setting(solution, text, value)
    if value is not None and (factor := to_percent(text, own)):
        return decimal(factor * value, 4, "%")
    unit = solution.units[text]
    return decimal(value, 4, unit) if unit == "°" else quantity(value, unit, _DIGITS)
