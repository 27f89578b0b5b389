"""A whole circuit: its primitives, and what its netlist asks to be done with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from simulator.circuit.annotations import Annotations
from simulator.circuit.elements import Coupling, Element
from simulator.errors import Unindexed, listed

_SIMULATE = "simulate it first: run = graetz.transient(circuit), or graetz.steady_state(circuit)"


@dataclass(frozen=True, slots=True)
class Pin:
    """A pin on `node`. The current into it is Σ sign·i(element) over `currents`."""

    name: str
    node: str
    currents: tuple[tuple[str, float], ...]


@dataclass(frozen=True, slots=True)
class Instance:
    """A subcircuit or block as it was called.

    `block` is the kind of a block, such as GRID. `equipment` is that of a part of the library,
    such as MOTOR, whose `parameters` then hold its whole nameplate. Those that are `assumed` are
    the library's defaults.
    """

    name: str
    pins: tuple[Pin, ...]
    block: str | None = None
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    where: str = ""
    equipment: str | None = None
    assumed: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class Tran:
    """The `.tran` card, in s. `step` (0 if not given) and `start` concern exported samples."""

    step: float
    stop: float
    start: float = 0.0
    uic: bool = False
    where: str = ""


@dataclass(frozen=True, slots=True)
class Crossing:
    """The instant at which a probe passes zero for the `count`-th time; −1 is the last.

    `edge` is rise, fall or cross. Those before `delay` (s, or a text) do not count.
    """

    probe: str
    edge: str = "cross"
    count: int = 1
    delay: float | str | None = None


Instant = float | str | Crossing
"""A time (s). A text is arithmetic on the results of other cards."""


@dataclass(frozen=True, slots=True)
class Measure:
    """A `.meas` card. A missing end is the run's own.

    `kind` is avg, rms, min, max, pp, integ, min_at or max_at, of `probe` from `start` to `stop`;
    find or deriv, of `probe` at the instant `at`; when, for that instant itself; span, for the time
    from `start` to `stop`; or param, whose `probe` is arithmetic on other cards.
    """

    name: str
    kind: str
    probe: str
    start: Instant | None = None
    stop: Instant | None = None
    where: str = ""
    at: Instant | None = None

    @property
    def probes(self) -> list[str]:
        """All that it reads."""
        instants = self.start, self.stop, self.at
        return [self.probe, *(x.probe for x in instants if isinstance(x, Crossing))]


@dataclass(frozen=True, slots=True)
class CompareCard:
    """`.compare PROBE FORM name=value ...`, with lower-case names and evaluated values."""

    probe: str
    form: str
    parameters: Mapping[str, float | str]
    where: str = ""


class _Loaded:
    """Has room for a circuit's netlist outside `vars`, which holds only its fields."""

    __slots__ = ("_origin",)

    def __setstate__(self, state: Any) -> None:
        for attributes in state if isinstance(state, tuple) else [state]:
            for name, value in attributes.items():
                object.__setattr__(self, name, value)


@dataclass(frozen=True, repr=False)
class Circuit(_Loaded, Unindexed):
    """A netlist with its parameters evaluated and its subcircuits and blocks expanded.

    `load` and `parse` make it. It remembers its netlist and the values that it was loaded with, so
    `transient`, `sweep` and the other studies can change those with `params` or `vary`. A circuit
    can be sent to another process.

    Attributes
    ----------
    title : str
        The netlist's title.
    params : mapping of str to float
        The value of each top-level `.param`, by its name in lower case.
    warnings : tuple of str
        What was approximated or left out when the netlist was read.
    file : str
        The netlist's path, or "<netlist>" for a text.
    files : tuple of str
        The absolute paths of the files that were read: the netlist, its includes and its PWL files.
    elements : tuple of Element
        The primitive elements, also those inside subcircuits and blocks.
    couplings : tuple of Coupling
        The magnetic couplings between inductors.
    instances : tuple of Instance
        The subcircuits and blocks, as they were called.
    aliases : mapping of str to Instance
        The probes that stand for several primitives, such as an inductor with `Rser=`: a lower-case
        element name, and a two-pin instance whose first pin takes its current.
    tran : Tran or None
        The `.tran` card, with its times (s).
    initial_voltages : mapping of str to float
        The node voltages of `.ic` (V, to ground).
    four : float or None
        The fundamental of `.four` (Hz).
    four_orders : int or None
        The highest harmonic order, if the netlist gives it.
    four_periods : int or None
        The number of periods to measure at the run's end, if the netlist gives it; -1 for all of
        the run.
    probes : tuple of str
        The probes that the netlist names for output.
    measures : tuple of Measure
        The `.meas` cards.
    comparisons : tuple of CompareCard
        The `.compare` cards.
    steps : mapping of str to tuple of float
        The values of each `.step param`, by its name in lower case.
    node_spellings : mapping of str to str
        Node names as the netlist spells them, by their names in lower case.
    param_units : mapping of str to str
        The unit of each `.param` whose unit is known, such as "var", or "%" for a share.
    annotations : Annotations
        The `.report`, `.name` and `.case` cards.
    """

    title: str
    elements: tuple[Element, ...]
    couplings: tuple[Coupling, ...] = ()
    instances: tuple[Instance, ...] = ()
    aliases: Mapping[str, Instance] = field(default_factory=dict)
    tran: Tran | None = None
    initial_voltages: Mapping[str, float] = field(default_factory=dict)
    four: float | None = None
    probes: tuple[str, ...] = ()
    measures: tuple[Measure, ...] = ()
    comparisons: tuple[CompareCard, ...] = ()
    steps: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    params: Mapping[str, float] = field(default_factory=dict)
    node_spellings: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    file: str = "<netlist>"
    four_orders: int | None = None
    four_periods: int | None = None
    files: tuple[str, ...] = field(default=(), compare=False)
    param_units: Mapping[str, str] = field(default_factory=dict, compare=False)
    annotations: Annotations = field(default_factory=Annotations, compare=False)

    _instead = _SIMULATE
    _advice: ClassVar[Mapping[str, str]] = {
        "run simulate simulator transient steady steady_state plot v i to_pandas": _SIMULATE,
        "sweep solve scan fit measure compare check report": (
            "that is a function of graetz, which takes the circuit first"
        ),
        "set set_param update with_params": (
            'give other values with the call, as in graetz.transient(circuit, params={"load": 25})'
        ),
    }

    def __repr__(self) -> str:
        values = listed(f"{name}={value:.7g}" for name, value in self.params.items())
        size = f"{len(self.elements):,} elements"
        return f"<Circuit {self.title!r}: {'; '.join(filter(None, [size, values]))}>"
