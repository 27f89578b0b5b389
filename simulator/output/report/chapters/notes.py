"""The netlists, the method and the solver's notes."""

import os
from collections.abc import Iterator

from simulator.netlist import Deck
from simulator.output.report.section import Heading, Listing, Part, Points
from simulator.output.report.wording import Cases
from simulator.output.tables import summary

_METHOD = (
    "The circuit is simulated in time, as it is drawn: nothing is added to it. Between two "
    "switchings a linear circuit is solved exactly, and nonlinear parts are solved to a small "
    "tolerance. Each switching instant is found to rounding error. Means, rms values and harmonics "
    "are integrals over the window, not sums of samples. Harmonics are rms values, with the phase "
    "of a sine at the simulation's time zero. THD is a ratio to the fundamental, without the mean. "
    "In the tables a current flows into its element's first pin, so that of a source which "
    "delivers is negative."
)
OF_A_RECORD = (
    "The figures are those of the samples in the window, and leave out the errors of the probes "
    "and the instrument. Harmonics are rms values, with the phase of a sine at the record's time "
    "zero. THD is a ratio to the fundamental, without the mean."
)
OF_LIMITS = "The standards' limits are taken from secondary sources, not from the standards' texts."


def netlists(cases: Cases) -> Iterator[Part]:
    decks = {finding.case.deck.digest: finding for _, finding in cases}
    for finding in decks.values():
        yield Heading(os.path.basename(finding.circuit.file))
        yield from _netlist(finding.case.deck)


def _netlist(deck: Deck) -> Iterator[Part]:
    text = deck.text
    for path in deck.files if deck.is_schematic else ():  # The page may be handed on.
        text = text.replace(os.path.abspath(path), path.name)
    if deck.is_schematic:
        yield "It is made from the schematic. Warnings give the schematic's own lines."
    yield Listing(text.replace("\r\n", "\n").replace("\r", "\n").rstrip().split("\n"))
    if included := [path.name for path in deck.files[1:]]:
        yield f"It also reads {', '.join(included)}."


def method(cases: Cases, with_solver: bool) -> Iterator[Part]:
    yield _METHOD
    if any(case.verdict and case.verdict["rows"] for case, _ in cases):
        yield OF_LIMITS
    lines = []
    for case, finding in cases:
        run = finding.measurement.run
        keys = map(str.lower, (*finding.case.deck.params, *finding.case.params))
        values = {key: run.circuit.params[key] for key in keys}
        file = os.path.basename(run.circuit.file)
        file += f", with {case.names.settings(values)}" * bool(values)
        facts = [file, summary.conditions(finding.measurement), *summary.cost(run) * with_solver]
        lines.append(f"{case.name}: " * bool(case.name) + ". ".join(facts) + ".")
    yield Points(lines)
