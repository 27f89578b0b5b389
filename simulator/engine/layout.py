"""What the kernel works on. docs/background/engine.md explains the method and these words.

Every quantity is a numbered column, in this order:

    source states    the sources' own states, in pairs; column 0 is the constant 1.
                     Behind them come the inputs, which formulas give, the formulas' arguments,
                     and the ports: for each its voltage, its current and that current's rate
    state variables  inductor currents and capacitor voltages, or "variables" for short;
                     with the source states they are the state
    rates            the variables' derivatives, in the same order
    currents         of all other branches, and the values of the formulas' choices
    nodes            voltages
    impulses         the jumps that a mode demands of the variables, then its conflicts
    guards           what must stay positive for the mode to last

A form is a linear combination of columns. A branch state is one branch in one of its states: a
valve has several, and any other branch has one. The `branch_` arrays have an entry for each.

A circuit is cut into zones. Zone 0 is the trunk, and the others are feeders, which hang on the
trunk's buses by inductors. A feeder takes its ports' voltages as given, and the trunk their
currents. Most circuits are a trunk alone.
"""

from collections.abc import Sequence

from simulator.engine.structs import Indices, Keys, Reals, Struct, struct

# Each column has this many coefficients: a step's polynomial, then two for scratch.
STRIDE = 24
MOST_TERMS = 22
RESPONSE = 22  # the column's answer to an impulse or a unit, or a value on trial
MAGNITUDE = 23  # what its terms could add up to

NO_ROW = 2**30  # for a column that is no pivot
WIDTH = 8  # numbers in a vector instruction

# A bus has room for so many ports, whose currents and rates fill one vector.
BUS_PORTS = WIDTH // 2
PORT_COLUMNS = 3
PORT_VOLTAGE, PORT_CURRENT, PORT_RATE = range(PORT_COLUMNS)

# What a rule's guard is, as bits.
CONTROL = 1  # a gate or a switch's control
CURRENT = 2  # a branch current
LATCH = 4  # breaking it cannot be undone, so the other valves settle first
STRICT = 8  # broken by resting at zero, too
IMPULSE_ONLY = 16  # broken by an impulse alone
NOTHING = 32  # always broken: a step that is taken once all the other guards hold
REST_ONLY = 64  # with STRICT: broken by resting at zero alone
SIGNAL = 128  # with CONTROL: a condition in a formula
FEEDBACK = 256  # with CONTROL: it may depend on the circuit, even where a mode hides that
COUNT = 512  # breaking it moves the whole number that `floor` has reached, and no valve

# What a branch state's law is for.
IMPEDANCE = 0
DEFINITION = 1  # it is solved for its own column
VARYING_IMPEDANCE = 2  # it is weighed anew in each mode
VARYING_ADMITTANCE = 3  # the same; in a mode where it does not follow its own voltage, a definition

# A tape's operations. From POWER on they are functions of `first`, with their slopes in `second`.
AFFINE, SUM, TIMES, QUOTIENT, POWER, LOGARITHM, EXPONENTIAL = range(7)
SINE, COSINE, TANH, SINH, COSH, ARCSINE, ARCTANGENT, AREA_SINE = range(7, 15)

# Why a formula fails, the vaguest reasons first.
SOUND, CHANGES_TOO_FAST, HAS_NO_SOLUTION, RUNS_AWAY, OVERFLOWS, IS_TOO_LARGE = range(6)
DIVIDES_BY_ZERO, NO_LOGARITHM, NO_ROOT, NO_POWER, NO_ARCSINE, IS_FLAT = range(6, 12)

# Of a voltage and a current.
INTEGRALS = 5
OF_VOLTAGE, OF_CURRENT, OF_VOLTAGE_SQUARED, OF_CURRENT_SQUARED, OF_POWER = range(INTEGRALS)

# The kernel's commands, and its answers.
MARCH, BIND, REPLAY, EXTREMES, PRODUCT, FOURIER = range(6)
DONE, PAUSED, FULL, ENTANGLED, CONFLICT, SINGULAR, ENDLESS, UNBOUNDED, STUCK = range(9)


@struct
class Zone(Struct):
    """The trunk or a feeder: what is its own, as places in the network's arrays."""

    first_branch_state: int
    end_branch_state: int
    first_member: int  # in `Network.members`: its variables, their rates, its currents, its nodes
    n_variables: int
    first_node: int
    end_member: int
    first_valve: int  # in `Network.valves`
    end_valve: int
    first_guard: int  # a column
    first_conflict: int  # a column
    first_port: int  # by number: the first of its bus
    n_ports: int  # that carry a current
    first_outlet: int  # the form of the current that it takes at its first port; the others follow
    first_lane: int
    width: int  # in lanes


@struct
class Network(Struct):
    """A circuit's equations, for every state of its valves."""

    n_source_states: int
    first_input: int  # the columns before it are pairs
    first_port: int
    time_column: int  # or 0
    n_variables: int
    n_states: int
    first_node: int
    first_impulse: int
    first_guard: int
    n_valves: int
    first_choice: int  # the valves from this one on are the choices in formulas
    n_branch_states: int
    first_impedance: int  # the branch states before it are definitions
    section: Indices  # by column: shared by what is wired together, or 0
    has_gain: int  # whether any source is controlled
    n_zones: int
    zones: Sequence[Zone]
    members: Indices  # columns, by zone
    valves: Indices  # by zone
    valve_zone: Indices
    n_ports: int
    port_form: Indices  # by port: the form of its voltage, or 0 if it is not used
    n_lanes: int
    bus_lanes: Indices  # by bus: where the lanes of its feeders start
    bus_ports: Indices  # by bus: how many of its ports carry a current
    ringing_time: float  # s: nothing turns by a radian in less, and nothing grows; or 0
    first_balance: int  # the form of the first node's current law; the others follow
    instant: float  # s: what is faster than this happens at once
    longest_step: float  # s
    form_start: Indices
    form_column: Indices
    form_factor: Reals
    branch_valve: Indices  # -1 for a branch that never changes; a zone's ascend in impedance
    branch_role: Indices  # definitions come before all others
    branch_across: Indices  # the form of a varying admittance's voltage
    branch_form: Indices
    branch_column: Indices
    branch_ohms: Reals
    branch_volts: Reals
    branch_key: Keys
    branch_retry: Indices  # the branch state that the valve tries anew at each event, or -1
    branch_timeout: Reals  # s, or 0: how long a valve may stay in the states that have one
    branch_expiry: Indices  # the branch state that follows then
    has_timers: int
    branch_rules: Indices  # where each branch state's rules start
    rule_form: Indices  # a guard is sign·(form − limit)
    rule_sign: Reals
    rule_limit: Reals
    rule_flags: Indices
    rule_target: Indices  # the branch state that the valve takes when the guard is broken
    rule_sliding: Indices  # the first of two branch states that hold the guard at zero, or -1
    weight: Reals  # a column's size when every branch takes the same power
    storage: Reals  # of each state: H or F
    is_current: Indices
    is_curved: Indices


@struct
class SourceStates(Struct):
    """Pairs with x' = forward·y − damping·x and y' = backward·x − damping·y.

    Each is set anew at its breakpoints.
    """

    damping: Reals
    forward: Reals
    backward: Reals
    is_ramp: Indices  # then a breakpoint's y is where x arrives at the next breakpoint
    breakpoint_time: Reals
    breakpoint_x: Reals
    breakpoint_y: Reals
    loop_start: Indices
    loop_end: Indices
    period: Reals
    cycles: Reals
    cursor: Indices
    cycle: Reals
    lag: float  # s: of the resolvent that the next three are for, or 0
    lagged_damping: Reals
    lagged_forward: Reals
    lagged_backward: Reals
    next_breakpoint: float


@struct
class Formulas(Struct):
    """The signals of behavioural parts, and the tapes that give the inputs.

    An input is a formula's value less Σ slope·argument. Input 2k + 1 is the rate of input 2k.
    """

    n_signals: int
    signal_column: Indices
    signal_valve: Indices  # -1 for an input
    is_sensed: Indices  # by signal: whether an element's law holds it
    may_latch: Indices  # by signal: a condition that is watched where it has no effect too
    is_live: Indices  # by column
    n_inputs: int
    first_argument: int
    argument_start: Indices  # by input
    argument_form: Indices
    argument_is_rate: Indices  # then it is the form's derivative
    argument_slope: Reals
    argument_row: Indices
    node_start: Indices  # by input
    result: Indices
    has_steep_node: Indices
    has_root: Indices  # a power between 0 and 1
    is_curve: Indices  # whether it is a flux or a charge
    starts_cold: Indices
    operation: Indices  # by node: AFFINE is factor·first + offset, and SUM first + factor·second
    first: Indices
    second: Indices
    factor: Reals  # or a POWER's exponent
    offset: Reals
    is_slope: Indices  # then it may fail, since the formula's value does not need it
    side: Reals  # the sign that a divisor must keep, or 0
    nodes: Reals  # with coefficients as a column has them
    size: Reals  # of each input, in the present step
    progress: Indices  # of each input, while they are put in order
    has_changed: int
    order: Indices
    n_ordered: int
    n_explicit: int
    failure: int
    culprit: int


@struct
class Collocation(Struct):
    """The dense matrices of a collocation step, for modes up to a size."""

    most_free: int
    most_inputs: int
    has_matrices: int
    key: int  # of the mode that they are of
    n_free: int
    n_arguments: int
    stages: int
    length: float  # s
    matrices: Reals
    factors: Reals
    pivots: Indices
    first_input_pivot: int
    response: Reals
    jacobian: Reals
    vector: Reals
    residual: Reals
    correction: Reals
    point: Reals
    slope: Reals
    value: Reals
    change: Reals
    is_cold: Indices  # by input: WARM, COLD or WITHOUT_VALUE
    noise: Reals  # by input: how far rounding moves it
    magnitude: Reals  # of each value
    rounding: Reals
    scatter: Reals  # what one pattern of that rounding does to the inputs
    start: Reals  # by input: its value before the step
    start_noise: Reals
    is_outside: int  # the input whose power has a negative base at a point, or -1
    legendre: Reals
    middle_term: float
    attempts: int
    counted_from: float  # s
    error: Reals  # of each input, in the last step


@struct
class Rows(Struct):
    """The sparse elimination of one mode: a row being summed, and the rows so far."""

    zone: int
    cancelled: float  # of its largest term: a smaller sum is dropped
    total: Reals
    peak: Reals  # the largest term of each total, to tell a cancellation
    members: Indices
    n_members: int
    queue: Indices
    n_queued: int
    implicit_length: float  # s: a state variable is then its old value and this much of its rate
    counted_only: int  # whether pivots are substituted without their infinitesimal terms
    n_exact: int  # a pivot below this column is substituted without what its binding neglects
    n_definitions: int
    horizon: int  # pivots from this row on are left as they are
    start: Indices
    column: Indices
    factor: Reals
    room: int
    count: int
    pivot: Indices
    cutoff: Reals  # terms that weigh less are infinitesimal
    row_of: Indices
    weight: Reals
    crowd: Indices  # how many loops share each column
    is_wanted: Indices  # by column: a kept row has it, so its leak's loop must be closed
    need: Indices  # by column: which part of the mode's program must work it out
    neglected_by: Indices  # by state variable: the law that binds it by neglecting a lag, or 0
    is_resolved: Indices  # by law: whether it must not do that
    ranked: Indices  # the branch states, as their impedances ascend in this mode
    ranked_ohms: Reals
    sample: Reals
    loop_of: Indices  # by branch state
    waiting: Indices
    n_waiting: int
    outlet_row: Indices  # of a feeder: each port's current, then its rate
    coupling: Reals  # by port, a vector: how the currents and rates at its bus follow its voltage
    guard_row: Indices
    guard_rule: Indices
    n_guards: int
    n_conflicts: int
    neglected: float
    status: int


@struct
class Mode(Struct):
    """A zone's program in the store.

    Its lines are for the outlets, the arguments, the rates, the rest, the guards, and last for
    what only a probe reads. A trunk's mode is that of the whole circuit.
    """

    key: int
    first_outlet: int
    first_argument: int
    first_line: int
    first_rest: int
    first_guard: int
    end_line: int
    end_probed: int
    first_free: int  # in `Store.variables`: the free ones, then those that follow from them
    n_free: int
    n_bound: int
    first_input: int  # in `Store.variables` too: the explicit ones, then the rest
    n_explicit: int
    n_inputs: int
    first_resolvent: int  # in `Store.variables` too: by rung, where its resolvent is
    block: int  # of a feeder: its number in `Store.blocks`
    n_conflicts: int
    neglected: float  # instants: the longest time constant that is taken as zero
    singular: int
    epoch: int
    visit: int
    step_size: float  # s: the longest Taylor step that converged


@struct
class Block(Struct):
    """A feeder's mode as dense matrices in `Store.pool`, with a row for each column that it reads.

    Those columns are its free variables, its ports' voltages, the source states that drive it, and
    the other source states. The `rates` have a lane for each port's current and rate, and then
    one for each free variable.
    """

    first_column: int  # in `Store.variables`
    n_free: int
    first_bound: int  # in `Store.variables` too
    n_bound: int
    end_ports: int  # these three count rows
    end_driving: int
    n_rows: int
    first_lane: int
    first_free_lane: int
    width: int
    rates: int
    guards: int  # with one more row, which is 1 for those that may not rest at zero
    guard_width: int
    bound: int
    bound_width: int
    coupling: int  # its share of `Rows.coupling`


@struct
class Strip(Struct):
    """One vector of a feeder's lanes, and where its present rates come from."""

    matrix: int  # in `Store.pool`: its part of the first row
    width: int  # of a row
    first_free_lane: int
    n_free: int
    first_source: int  # in `Store.variables`
    end_source: int
    has_ports: int  # whether the ports' lanes are in it


@struct
class Store(Struct):
    """A bounded cache of modes. A line is: target column = Σ factor·column."""

    table: Indices
    modes: Sequence[Mode]
    n_modes: int
    most_modes: int
    present: Indices  # by zone: its mode; then again for the answer to impulses
    present_block: Indices  # by feeder
    line_start: Indices
    line_target: Indices
    line_rule: Indices
    line_floor: Reals
    n_lines: int
    column: Indices  # times STRIDE
    factor: Reals
    room: int  # for terms; for lines and for state variables there is half of it
    variables: Indices
    n_variables: int
    blocks: Sequence[Block]
    n_blocks: int
    pool: Reals
    n_pooled: int
    pool_room: int
    can_grow: int
    crowded: int


@struct
class Step(Struct):
    """The polynomials of one step, in s = (t − t₀)/length, valid up to s = `end`."""

    series: Reals
    lanes: Reals  # the feeders' coefficients, as [coefficient, lane]
    pending: Reals  # by lane: the rates, but for what the ports' voltages add
    weights: Reals  # by lane: the reciprocal of the scale
    products: Reals  # [coefficient, lane of one vector]
    sums: Reals  # the same, summed over a bus's feeders
    bound: Reals  # one feeder's bound variables
    strips: Sequence[Strip]
    is_open: Indices  # by zone: whether its polynomials are in `series`
    terms: int
    length: float
    end: float
    guard: int  # the one that is broken at `end`, or -1
    reach: float  # s: how far the next event is likely to be
    aim: float  # s: how long the segment is likely to be
    age: float  # s: since the segment began
    is_collocated: int
    noise: float  # what the floors are multiplied by, since the polynomials are less exact
    least_noise: float  # above 1 once any step has been
    first_input: int  # as in its mode
    n_inputs: int
    first_rate: int  # the trunk's lines for the rates: its own, or a resolvent's
    end_rate: int
    rate_noise: Reals  # by column: the scale of a variable's terms in a resolvent's series
    rung: int  # of the last Laguerre step in this segment, or -1
    next_rung: int
    due: float  # s: the age at which a longer kind of step is tried again
    stride_due: float  # s: the age from which a segment that crawls may try a stride
    has_strode: int  # whether one has succeeded, so that its long steps may keep a faint rest
    leap_rung: int
    landing_rung: int  # of the last Laguerre step after a leap
    leaps: int  # in this segment: 1 if it has leapt, and -1 if it could not
    hold: int  # steps until collocation is tried again
    patience: int  # what `hold` was last set to
    trial: float  # s: the length of the next collocation step
    shortest: float  # s


@struct
class Search(Struct):
    """The search for the mode that holds at an instant."""

    number: int
    tolerance_factor: float  # by which the guards' floors are raised
    watched: Indices  # the lines of the guards that were judged; the next two go with them
    n_watched: int
    urgency: Indices
    severity: Reals
    trail: Indices  # the branch states that were left, to go back to
    depth: int
    most_tries: int
    has_jumped: int
    stalls: int
    implicit_steps: int  # since the last segment of some length
    failure: int
    cause: int  # where that is STUCK: why, and which input
    culprit: int
    blame: Reals  # each column's answer to a conflict that no valve could end
    flips: Indices


@struct
class Segments(Struct):
    """Stretches of one mode each, with the state at their start."""

    start: Reals
    duration: Reals
    implicit: Indices
    branch_states: Indices
    state: Reals
    count: int
    room: int
    keep_from: float


@struct
class Impulses(Struct):
    """The instants at which variables jump, and each column's integral there: [instant, column]."""

    time: Reals
    area: Reals
    count: int
    room: int


@struct
class Polynomials(Struct):
    """Pieces of waveforms, each a polynomial on 0 ≤ s ≤ 1: [piece, probe, term]."""

    start: Reals
    length: Reals
    coefficients: Reals
    magnitude: Reals  # of each probe: what its terms could add up to
    count: int
    room: int
    terms: int


@struct
class Sums(Struct):
    """What is kept of pairs of probes, a voltage and a current, in place of their pieces."""

    integrals: Reals  # [pair, one of INTEGRALS, lane], to be summed over the lanes
    extremes: Reals  # [probe, least or greatest]
    peaks: Reals  # [segment, pair]: about the largest current
    has_peaks: int
    scratch: Reals


@struct
class Replay(Struct):
    """The probes, segments and span of time that are to be turned into polynomials."""

    form_start: Indices
    form_column: Indices
    form_factor: Reals
    n_probes: int
    is_read: Indices  # by zone
    salt: int  # sets the keys of these probes' modes apart
    segment: int
    elapsed: float
    crossings: int  # backward-Euler steps in this segment
    begin: float
    finish: float
    is_folded: int  # then the pieces go into the sums alone
    is_scouting: int  # then only the values at the segments' starts do
    out: Polynomials
    sums: Sums


@struct
class Engine(Struct):
    """Everything that changes in a run."""

    net: Network
    sources: SourceStates
    formulas: Formulas
    collocation: Collocation
    rows: Rows
    store: Store
    step: Step
    search: Search
    segments: Segments
    impulses: Impulses
    replay: Replay
    is_fresh: int  # the state, branch states and scales are newly set, for t=0
    first_key: int  # of the branch states then
    is_fitting: int  # then the variables which that mode binds are set at t=0, with no jump
    time: float
    time_error: float  # what rounding has taken from `time`
    until: float
    state: Reals
    volts: float  # the scale of voltages: above the largest so far
    amperes: float
    scale: Reals  # of each state
    epoch: int  # counts the changes of `scale`
    branch_states: Indices
    key: int  # the branch states' keys, xored
    zone_key: Keys  # the same for each feeder's own
    implicit: int  # the length in instants of the backward-Euler step that modes stand for, or 0
    last_key: int
    next_branch_state: int  # what the guard that ended the last segment asks for, or -1
    dwell: Reals  # s, in each branch state
    timers: Reals  # s: the time at which each valve's timeout ends, or 0
    cost: float  # of this call so far
    events: int
    modes_built: int
    resolvents_built: int
    build_ticks: int
    ticks: int
    jumps: Indices
    last_jump: Reals
    is_neglected: Indices  # the state variables whose time constants were shorter than an instant


@struct
class Integral(Struct):
    """A question about one waveform, or about the product of two on the same pieces."""

    start: Reals
    length: Reals
    first: Reals
    second: Reals
    count: int
    terms: int
    omega: float
    orders: int
    scratch: Reals
    result: Reals
