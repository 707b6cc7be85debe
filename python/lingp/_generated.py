"""Written by `npm run types`. Change the Rust types and their comments instead."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Required, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


class CoreFitOptionsLags(TypedDict, total=False):
    count: Required[int]
    delay: int


class Hyperparameters(TypedDict, total=False):
    """In the data's units."""

    length_scales: Required[Sequence[float]]
    """In regressor order: outputs, inputs, disturbances as listed, each newest first."""
    signal_std: Required[float]
    """The prior standard deviation of the function about its mean."""
    noise_std: Required[float]
    """The standard deviation of the noise on each training value."""


class CoreFitOptions(TypedDict, total=False):
    """Which columns to fit, and what is not to be left to the fit."""

    inputs: Sequence[str]
    """The columns that a controller will move. Default `["u"]`."""
    outputs: Sequence[str]
    """The columns to predict. Default `["y"]`."""
    disturbances: Sequence[str]
    """Measured, but not ours to move: the weather, a load."""
    structure: Literal["auto", "linear", "narx", "stateSpace"]
    """The family of model. Default "auto": the simplest that the log supports."""
    lags: Literal["auto"] | int | Mapping[str, int | CoreFitOptionsLags]
    """How many of each signal's latest values predict the next output. 1 gives
    `y[k+1] = f(y[k], u[k])`. Default "auto"."""
    input_timing: Literal["next", "same"]
    """"same": the logger wrote each input beside the output that it had already produced. Default
    "next"."""
    kernel: Literal["auto", "squaredExponential", "matern32", "matern52"]
    """The GP's kernel. Default "auto"."""
    mean: Literal["auto", "zero", "constant", "linear"] | Mapping[str, str]
    """The GP's prior mean. Given by output, it is a first-principles formula for the next value,
    and the GP learns the rest. Default "auto"."""
    hyperparameters: Mapping[str, Hyperparameters]
    """Per output; used as given instead of learned."""
    approximation: Literal["auto", "none"]
    """Whether the posterior may be compressed. "none" keeps it dense. Default "auto"."""
    seed: int
    """Of the rows on which an exact GP's training begins. No other fit makes a random choice. Default 0."""
    keep_faults: bool
    """Fit spikes, fault codes and stuck stretches too, instead of leaving them out. Default false."""
    sample_time: float
    """The seconds between rows. It is saved with the model, and puts its responses into seconds."""
    signs: Mapping[str, Literal[1, -1] | Mapping[str, Literal[1, -1]]]
    """For an input or a disturbance: 1 if it raises the outputs in the end, or -1 if it lowers
    them, or that for each output. The fit keeps it."""
    stability: Literal["stable", "integrating", "unstable"]
    """Whether the plant settles by itself, integrates or runs away, if that is known. The fit keeps
    it."""
    periodic: Mapping[str, float]
    """For an output that wraps, as an angle does, its period."""


class CoreReadOptions(TypedDict, total=False):
    """Everything is found from the file unless it is given here."""

    sample_time: float
    """Resample to this period, in seconds. Sampling down averages. Needs a time column."""
    hold: Sequence[str]
    """Columns that keep their value until it changes or is marked unavailable, as inputs do. Each
    row gets their mean over its period, so a relay gives its duty."""
    separator: str
    """Between cells: `,` `;` tab `|`, a space for any run of blanks, or other ASCII punctuation."""
    decimal: str
    """`.` or `,`: settles numbers such as 1,234, in which the other mark groups thousands."""
    date_order: Literal["dayFirst", "monthFirst", "yearFirst"]
    """How to read a date such as 03/04/2024."""
    header_line: int
    """The line that holds the names, counted from 1. With 0, no line does."""
    time_column: str
    """The name of the time column. With "", no column is time and the rows stay as they are."""
    time_unit: str
    """The unit of a time column of plain numbers: "ns", "us", "ms", "s", "min", "h" or "d"."""
    tag_column: str
    """The column that says which signal each row of a long table holds. With "", none does."""
    sheet: str
    """The name of a workbook's sheet. By default, the first, unless a later one holds far more."""


class InputOptions(TypedDict, total=False):
    """One input's limits and costs, in its own units."""

    min: float
    """Hard. Default: the smallest value in the training data. -Infinity or -1e9 means no limit."""
    max: float
    """Hard. Default: the largest value in the training data. Infinity or 1e9 means no limit."""
    max_move: float
    """Hard limit on the change from one step to the next, for the first move too. Default: none."""
    move_weight: float
    """Cost of a squared move. Default: 0.1 over the input's variance in the training data, or as
    much more as tuning finds that a calm loop needs."""
    initial: float
    """What acted before the first step, unless `applied` or a history says so. Default: 0, moved
    inside the limits."""
    target: float
    """Where the input should rest, as far as the references leave a choice."""
    target_weight: float
    """The cost of a squared distance from `target`, or without one from the steady state. Default
    with a target: 0.01 over the input's variance in the training data."""
    levels: Sequence[float]
    """The only values that the input can take, 2 to 16 of them: `[0, 100]` for a relay."""
    min_hold: int
    """With `levels`: the samples for which a level is held at the least. Default 1."""
    switch_cost: float
    """With `levels` or `min_running`: the cost of one switch. Default 0."""
    min_running: float
    """The least power at which it runs, as for a heat pump. It is then either off, at `min`, or
    from this up to `max`."""
    min_on: int
    """With `levels` or `min_running`: the samples for which it runs at the least. Off is its lowest
    value. Default 1."""
    min_off: int
    """The same for the samples that it stays off."""


class OutputOptions(TypedDict, total=False):
    """One output's weight and limits, in its own units."""

    weight: float
    """Cost of a squared tracking error. Default: 1 over the output's variance in the training
    data. 0 needs no reference."""
    min: float
    """`min ≤ mean − sigmas·std` at every step."""
    max: float
    """`mean + sigmas·std ≤ max` at every step."""
    terminal_band: float
    """`|mean − reference| + sigmas·std ≤ terminalBand` at the last step."""
    limit_weight: float
    """Makes `min` and `max` soft: the cost of a squared excess at each step."""


class BandOptions(TypedDict, total=False):
    """The names of the parameters that limit an output. A step's value holds from its start to its end."""

    min: str
    """The output stays above this parameter, as it does above its own `min`."""
    max: str
    """The output stays below this parameter, as it does below its own `max`."""


class VariableOptions(TypedDict, total=False):
    """A quantity that the controller chooses, and that the model does not know."""

    min: float
    """Hard."""
    max: float
    """Hard."""
    initial: float
    """Its value before the first step. Default: 0, moved inside the limits."""
    per_step: bool
    """One value a step (the default), or with false one for the horizon."""


class SolverOptions(TypedDict, total=False):
    """The constants of the paper's Algorithm 1. They apply to the scaled problem, so they suit any
    units."""

    tolerance: float
    """ε: stop when the predicted reduction is below this share of the cost's scale. Default 1e-6.
    With the default, a descent on an automatic model may also stop at a gain that the model cannot
    tell from none."""
    max_iterations: int
    """j_max, over all starts of one step. Default 100."""
    time_budget_ms: float
    """When it runs out, the step returns its best accepted plan. Default: none."""
    trust_radius: float
    """ρ₀, in standard deviations of each signal's training data. Default 1."""
    min_trust_radius: float
    """A radius that shrinks below this ends the descent. Default 1e-7."""
    reject_ratio: float
    """r₀: a step with a lower ratio of actual to predicted reduction is rejected. Default 0.01."""
    shrink_ratio: float
    """r₁: below it, the trust region shrinks. Default 0.25."""
    grow_ratio: float
    """r₂: from it on, the trust region grows. Default 0.7."""
    shrink_factor: float
    """β_fail. Default 0.5."""
    grow_factor: float
    """β_succ. Default 2."""
    penalty: float
    """λ: the first and smallest penalty weight. Far above the multipliers, it makes the steps
    along a constraint short. Default 10."""
    max_penalty: float
    """λ is raised up to this while that removes a violation. Default 1e6."""
    penalty_growth: float
    """The factor by which λ is raised. Default 10."""
    feasibility_tolerance: float
    """A constraint counts as broken beyond this share of its scale. Default 1e-6."""
    alternative_starts: bool
    """Screen other starting plans against stalls. Default true. False starts as the paper does."""
    second_order_correction: bool
    """Correct a poor step for the curvature of the active constraints before judging it, and give
    the subproblem the model's curvature where that helps. Default true."""
    subproblem: Literal["auto", "clarabel"]
    """"auto" (the default) tries the stage-wise solver and verifies its answer, before Clarabel."""


class ControllerOptions(TypedDict, total=False):
    """At horizon step j, an input's name is its value during the step; an output's name is its
    predicted mean at the end of the step, and `std(name)` its standard deviation. `name[-1]` is one
    step earlier: at j = 0 the input last applied, the output just measured, or the variable's
    current value. `name with spaces` goes in backticks. `terminal_cost` counts at the last step.

    ```text
    cost = Σⱼ [ Σ weight·(output − reference)² + Σ moveWeight·(input − input[-1])² + cost ] + terminalCost
    ```"""

    horizon: int
    """Steps planned ahead, 1 to 1,000. Default: chosen from the model, with a cost to go after it.
    A given one gets no such cost."""
    caution: float
    """Above 1 for a calmer and more robust loop, below for a faster one: it scales the default
    move weights by its square, and the estimator's pace by its inverse. Above 0.01 and up to
    100. Default 1."""
    inputs: Mapping[str, InputOptions]
    """Limits and costs, by input."""
    outputs: Mapping[str, OutputOptions]
    """Weights and limits, by output."""
    bands: Mapping[str, BandOptions]
    """For an output, the parameters that hold limits which change with time, as a comfort band does:
    `{ room: { min: "coldest" } }`. They need not be listed in `parameters`."""
    prices: Mapping[str, str]
    """For an input, the parameter that holds its price: `{ heater: "price" }`. Each step then costs the
    price times the input, and the default of every `weight` and `move_weight` is 0."""
    sigmas: float
    """How many standard deviations the output limits keep clear. Default 2."""
    variables: Mapping[str, VariableOptions]
    """The paper's z: quantities that the controller chooses, and that the GP does not model."""
    parameters: Sequence[str]
    """Names whose values come with each request: a price, a comfort limit."""
    constraints: Sequence[str]
    """Formulas such as `u <= peak`, which hold at every step."""
    terminal_constraints: Sequence[str]
    """Formulas that hold at the last step."""
    cost: str
    """A convex formula, added to the cost at every step."""
    terminal_cost: str
    """A convex formula, added to the cost at the last step."""
    uncertainty: Literal["zeroVariance", "propagated"]
    """"zeroVariance" is the paper's: each step's own latent variance. "propagated" carries noise and
    earlier steps' variance forward. Left out of JSON, it is "propagated" where a model from the
    automatic fit has an output limit, and otherwise "zeroVariance"."""
    offset_free: bool
    """Estimate and cancel a lasting model error or unmeasured load. Default true."""
    offset_gain: float
    """Replaces the Kalman filter: the raw readings are the state, and this share (up to 1) of each
    prediction error enters the offset."""
    learning: bool
    """Keep the model up to date from the running loop, in bounded memory. Default false."""
    valid_ranges: Mapping[str, tuple[float, float]]
    """For an output or a disturbance, the least and the most that its sensor can truly read, as in
    `{ temp: [-20, 60] }`. Any other reading is treated as lost. Default: judged from the model."""
    solver: SolverOptions
    """The constants of Algorithm 1."""


LoopMode: TypeAlias = Literal["auto", "manual", "off"]
"""Who sets the inputs: in "auto" the plan, in "manual" the operator, and in "off" nobody."""


class LoopOptions(TypedDict, total=False):
    """How a loop runs. Durations are in seconds, as a model's `sample_time` is."""

    period: Required[float]
    """Between samples. It must be the model's `sample_time`, if that has one."""
    safe: Required[Mapping[str, float]]
    """For each input, the value at which the plant can be left."""
    mode: LoopMode
    """The first mode. Default "auto"."""
    initial: Mapping[str, float]
    """Outputs' references, and values of disturbances and parameters, until others are scheduled."""
    daily: Mapping[str, Mapping[str, float]]
    """References, and values of disturbances and parameters, that repeat every day. Each has values by
    the time of day from which they hold: `{ coldest: { "07:00": 20, "22:00": 17 } }`. A schedule or
    a parameter's reading that comes later replaces it."""
    stale_after: float
    """The age at which a reading is lost. Default: 3 periods."""
    on_change: Mapping[str, float]
    """For each sensor that reports only on change, its longest silence. Its last reading begins
    to age only after that."""
    safe_after: float
    """How long an output may go without a reading that is believed, before the inputs go to their
    safe values. Default: 10 periods more than `stale_after`."""
    allow_unfit: bool
    """Run a model whose verdict is "unfit". Default false."""


class InputExcitation(TypedDict, total=False):
    """How one input may move while it is excited. It needs `min` and `max`, or `levels`."""

    min: float
    """Its least value."""
    max: float
    """Its greatest value."""
    max_move: float
    """The largest change from one row to the next, above 0. Default: no limit."""
    initial: float
    """The value before the first row."""
    hold: float
    """The typical number of rows for which a level is kept. Default: rows / 50, from 3 to 20."""
    levels: Sequence[float]
    """The only values that the input can take: `[0, 100]` for a relay."""
    min_hold: int
    """With `levels`: the rows for which a level is held at the least. Default 1."""


class ExcitationPlan(TypedDict, total=False):
    """`ExcitationOptions`, with inputs that may have levels."""

    rows: Required[int]
    """The length of each sequence."""
    inputs: Required[Mapping[str, InputExcitation]]
    """How each input may move."""
    seed: int
    """Default: a different sequence every time."""


class ValidationOptions(TypedDict, total=False):
    """How a model is validated over several runs."""

    warmup: int
    """The rows of each run whose outputs start the predictions. By default as many as the lags
    span."""
    steps: int
    """How far `rmse_by_steps` goes, if the runs are that long. Default 30."""


class StepResponseOptions(TypedDict, total=False):
    """What `Model.step_response` can be told."""

    input: str
    """The input or disturbance that steps. By default the first input."""
    size: float
    """Of the step, in that signal's units. By default a tenth of its range in the log."""
    steps: int
    """Samples after the step. By default until the response has settled, at most 2,000."""
    at: Mapping[str, float]
    """The operating point: levels of any signals. The others are those of the nearest steady
    state to the middle of the log."""


class StateSpaceOptions(TypedDict, total=False):
    """What `Model.state_space` can be told."""

    at: Mapping[str, float]
    """The operating point: levels of any signals. The others are those of the nearest steady
    state to the middle of the log."""


Kernel: TypeAlias = Literal["squaredExponential", "matern32", "matern52"]
"""How smooth the GP takes the function to be. Each has one length scale a regressor."""


@dataclass(frozen=True, kw_only=True)
class ApproximationInfo:
    """A posterior's form, its size, and what that cost in accuracy."""

    kind: Literal["dense", "compressed", "inducing"]
    """"compressed" equals the dense GP to within `error`; "inducing" is variational."""
    rank: int
    """The basis points that a prediction uses. For an automatic fit, its ridges and the constant."""
    error: float
    """The largest error in mean or std measured over the operating box, in the output's units."""


@dataclass(frozen=True, kw_only=True)
class CoreOutputInfo:
    """One output's GP."""

    hyperparameters: Hyperparameters
    """For an automatic fit, its ridges' counterparts of them, and its one-step error."""
    log_likelihood: float
    """Of the output's readings in the log."""
    kernel: Kernel
    """For an automatic fit, the shape of its ridges' slopes."""
    mean: str
    """"zero", "constant", "linear", or the formula."""
    jitter: float
    """The variance that had to be added to the noise's to factorise the kernel matrix."""
    approximation: ApproximationInfo
    """How the posterior is held."""


@dataclass(frozen=True, kw_only=True)
class SignalInfoLags:
    count: int
    """How many values."""
    delay: int
    """The dead time, in samples."""


@dataclass(frozen=True, kw_only=True)
class SignalInfo:
    """A signal in the training data."""

    role: Literal["output", "input", "disturbance"]
    """Output, input or disturbance."""
    min: float
    """Its least value in the training data."""
    max: float
    """Its largest value there."""
    mean: float
    """Its mean there."""
    std: float
    """Its standard deviation there."""
    lags: SignalInfoLags
    """Its past values that a prediction depends on."""


@dataclass(frozen=True, kw_only=True)
class CoreModelInfoRegressors:
    signal: str
    """Its name."""
    lag: int
    """The entry is its value this many samples ago. 0 is the latest value."""
    min: float
    """Somewhat below the least in the log."""
    max: float
    """Somewhat above the largest in the log."""


@dataclass(frozen=True, kw_only=True)
class CandidateLags:
    count: int
    """How many values."""
    delay: int
    """The dead time, in samples."""


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A model that was scored."""

    lags: dict[str, CandidateLags]
    """For each signal, the past values that its predictions depend on."""
    kernel: Kernel | None = None
    """Absent if the mean is all there is."""
    training: Literal["oneStep", "manySteps", "leastSquares"]
    """Which errors its mean was fitted to. "leastSquares", an ordinary ARX model, is only found in
    version 1 files."""
    rmse: dict[str, Array]
    """For each output, the RMSE on held-out stretches at each of `horizons`, in its own units."""
    score: float
    """The negative log likelihood of a held-out reading, less a constant. Lower is better, and 0.01
    is 1% of the errors."""


@dataclass(frozen=True, kw_only=True)
class Selection:
    """What the automatic fit compared."""

    horizons: list[int]
    """How many steps ahead the errors were measured: one, about as far as a controller looks, and
    a free run."""
    rows: int
    """Rows on which all kinds of model were compared. On a longer log, the best few are then
    scored on more."""
    tried: int
    """Candidates that were scored."""
    candidates: list[Candidate]
    """The chosen one, and then the best of the others."""


@dataclass(frozen=True, kw_only=True)
class CoreModelInfo:
    """What was learned, and from what."""

    outputs: dict[str, CoreOutputInfo]
    """Each output's GP."""
    signals: dict[str, SignalInfo]
    """Outputs, inputs and disturbances, in that order."""
    regressors: list[CoreModelInfoRegressors]
    """The entries of the vector that `Model.predict` takes, and the operating box."""
    input_timing: Literal["next", "same"]
    """As in the options."""
    rows: int
    """Training pairs used."""
    warnings: list[str]
    """What to know about the log before trusting the model."""
    selection: Selection | None = None
    """What "auto" tried and chose. Absent if nothing was left to choose."""


@dataclass(frozen=True, kw_only=True)
class Reason:
    """One cause for doubt."""

    code: Literal["uncertainEffect", "noExcitation", "signChange", "notJudged"]
    """For programs. Later releases may add codes."""
    signal: str
    """The input that it is about."""
    message: str
    """For people."""


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """How well the log pins down what each input does. A model can reproduce its log and still be
    unfit."""

    grade: Literal["good", "doubtful", "unfit"]
    """"good": go ahead. "doubtful": try it with care, and watch the loop. "unfit": log again."""
    reasons: list[Reason]
    """Why it is not good. Each says what to log next."""


@dataclass(frozen=True, kw_only=True)
class Uncertain:
    """A number that a fit estimated."""

    value: float
    """The estimate."""
    std: float
    """Its standard deviation under the model's posterior."""


@dataclass(frozen=True, kw_only=True)
class ResponseInfo:
    """An output's answer to a small step, at the steady state nearest to the middle of the log. Times
    are in seconds if the model has a sample time, and otherwise in samples."""

    input: str
    """The input or disturbance that steps."""
    output: str
    """The output that answers."""
    gain: Uncertain | None = None
    """The output's lasting change for a step of 1. Absent if it never settles."""
    time_constant: Uncertain | None = None
    """The time from the end of the dead time until 63% of the gain is reached. Absent unless the
    gain stands clear of zero."""
    dead_time: Uncertain | None = None
    """The time before the output seems to answer. Quick lags count toward it, as they do in a step
    test. Absent unless there is a clear answer."""
    slope: Uncertain | None = None
    """The output's fastest change in a unit of time, for a step of 1. It is what describes an
    integrator. Of a response that runs away, only the start counts."""


Family: TypeAlias = Literal["linear", "narx", "stateSpace"]
"""A linear model, a GP on the signals' latest values, or a GP with hidden states."""


@dataclass(frozen=True, kw_only=True)
class Fault:
    """Rows of one signal that a fit left out."""

    signal: str
    """The column's name."""
    kind: Literal["spike", "stuck"]
    """What is wrong. "spike" also covers a burst, a fault code and a change of unit."""
    run: int
    """Which of the logs, from 0."""
    first_row: int
    """The first row, from 0."""
    last_row: int
    """The last row, which is left out too."""


@dataclass(frozen=True, kw_only=True)
class CoreDiagnosis:
    """What a fit found, beside `ModelInfo`."""

    verdict: Verdict
    """Whether to trust the model."""
    responses: list[ResponseInfo]
    """For each input and disturbance, what it does to each output. Empty if the model was saved
    without them."""
    sample_time: float | None = None
    """The seconds between rows, if the fit was told."""
    periodic: dict[str, float]
    """For each output that wraps, its period."""
    stops: dict[str, tuple[float | None, float | None]]
    """For each output that stopped dead in the log, as a full or an empty store does: its lowest and
    its highest value, or null where it has no stop."""
    structure: Family
    """The model's family."""
    hidden_states: int
    """The states that the model has beside the outputs."""
    stability: Literal["stable", "integrating", "unstable"]
    """Whether a small upset dies away, stays or grows, on average over the log."""
    faults: list[Fault]
    """The readings that were left out."""
    sensor_stds: dict[str, float]
    """For each output, the standard deviation of its sensor's noise, with its rounding."""


@dataclass(frozen=True, kw_only=True)
class CoreFormat:
    """How the file was read. Of several files, the first gives the encoding, the separator, the
    decimal mark and the header's line."""

    encoding: str
    """"utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be" or "windows-1252"."""
    separator: str
    """A space stands for any run of blanks. JSON has a comma, a workbook a tab, and labelled lines
    a space."""
    decimal: str
    """`.` or `,`."""
    header_line: int | None = None
    """The line that holds the names, counted from 1."""
    time_column: str | None = None
    """The name of the column that holds the time."""
    rows: int
    """The length of every column."""
    units: list[str]
    """One a column, from the unit row or from brackets in the name. Empty where there is none."""


@dataclass(frozen=True, kw_only=True)
class Validation:
    """The errors over several runs, after each warm-up, and by steps ahead."""

    rmse_by_steps: Array
    """Entry `k` is the RMSE of predictions `k + 1` steps past the last reading, as far as the runs
    reach. Judge an unstable plant's model by these."""
    one_step_rmse: float
    """The error when every prediction starts from the readings before it."""
    free_run_rmse: float
    """The error of the free run."""
    coverage: float
    """The share of samples inside the free run's 2σ band."""


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """Of the latent function, without noise."""

    mean: float
    """The output's next value."""
    std: float
    """The GP's uncertainty about it."""


@dataclass(frozen=True, kw_only=True)
class Linearization:
    """The linGP: the joint posterior of `[f, ∇f]`."""

    mean: Array
    """Entry 0 is the function's value, and entry 1 + i its derivative by regressor i."""
    covariance: Array
    """Of those, row by row."""


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """One value a row. A measured row of the warm-up holds the measurement, with a `std` of 0."""

    mean: Array
    """The predicted output."""
    std: Array
    """Of a measurement around `mean`: the noise, the GP's uncertainty, and what earlier steps
    hand down of both."""


@dataclass(frozen=True, kw_only=True)
class StepResponse:
    """The outputs' answer to a step."""

    input: str
    """The signal that steps."""
    size: float
    """Of the step."""
    at: dict[str, float]
    """Every signal's level before the step."""
    outputs: dict[str, Simulation]
    """As in a free run. Entry 0 is the sample at which the step is applied."""


@dataclass(frozen=True, kw_only=True)
class Policy:
    """Which of its behaviours a controller has on. It follows from the options and the model, and
    changes only with those."""

    offsets: bool
    """Offsets are estimated, so that a lasting load leaves no lasting error."""
    learning: bool
    """The model learns from the running loop."""
    sensor_checks: bool
    """Wild readings are discounted, and a frozen sensor is treated as lost."""
    response_checks: bool
    """An output that does not answer the inputs is noticed, and they are pushed no further."""
    reference_checks: bool
    """An output that stays away from its reference raises an alert."""
    oscillation_checks: bool
    """A signal that keeps swinging raises an alert."""
    reference_clamping: bool
    """A reference beyond an output's hard limit is moved inside it."""
    steady_target: bool
    """Each step finds the steady state that is nearest to the references."""
    target_search: bool
    """A target that misses is looked for across the whole range at every step, and not only when a
    reference has changed."""
    branch_keeping: bool
    """Where the gain has a peak, the target keeps to the side on which the loop began."""
    terminal_cost: bool
    """A cost to go stands for all that comes after the horizon, and its regulator offers a start."""
    move_blocking: bool
    """The optimiser holds the inputs through blocks of steps."""
    weak_response_easing: bool
    """Constraints are waived until the inputs can move an output by more than its noise. Otherwise
    they are waived only through the dead time."""
    noise_easing: bool
    """When noise pushes a plan past an output's limit, it has the horizon to come back."""
    propagation: bool
    """Uncertainty is propagated along the plan."""
    variance_cap: bool
    """The propagated variance is capped at what feedback will hold it to."""
    running_margins: bool
    """The margins allow for the model's errors along the plan, and follow how far the readings
    really stray."""
    stabilising: bool
    """The plant is treated as unstable: plans are simulated under feedback."""
    input_reserve: bool
    """A plan leaves a share of its later inputs unused."""
    early_stopping: bool
    """The optimiser stops once the gain that is left is small beside what the model can know."""
    detours: bool
    """A loop that is stuck searches for a way round, such as a swing-up, with a longer horizon."""
    log_keeping: bool
    """Under a cost formula, an output of which nothing is stated is kept within its log."""
    rounding: bool
    """Some inputs have levels, so a continuous plan is made first and then rounded."""


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The settings in force, whether stated or chosen."""

    horizon: int
    """Steps planned ahead."""
    blocks: list[int]
    """The lengths of the blocks through which a plan holds its inputs. They add up to the horizon."""
    terminal_cost: bool
    """Whether a cost to go stands for all that comes after the horizon."""
    move_weights: dict[str, float]
    """Each input's cost of a squared move."""
    settling_steps: int | None = None
    """The steps in which the loop is expected to follow a small step of the references to within
    5%. Absent where nothing was tuned, no output is tracked, or it takes over 3,000."""
    kalman_filter: bool
    """Whether a Kalman filter gives the state. Otherwise the raw readings do."""
    policy: Policy
    """Which behaviours are on."""


EasingReason: TypeAlias = Literal["tooSoon", "noise", "reserve"]
"""Why a limit was eased. The names never change."""


@dataclass(frozen=True, kw_only=True)
class EasedLimit:
    """A limit that the optimiser was given otherwise than it was stated, at one step of the horizon."""

    constraint: str
    """The formula as written, or the option, as in "outputs.y.min"."""
    step: int
    """The horizon step, from 0."""
    reason: EasingReason
    """Why it was changed."""
    amount: float | None = None
    """How far it was moved outward, in its own units. It is negative where the limit was tightened,
    and absent where it was waived."""


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """An output's true value, as far as the readings and the model tell."""

    mean: float
    """The likeliest value."""
    std: float
    """Its standard deviation."""


AlertCode: TypeAlias = Literal["lostReading", "implausibleReading", "frozenSensor", "noResponse", "stuckAtLimit", "unreachableReference", "offReference", "oscillating", "modelMismatch", "extrapolating", "formulaDomain", "inputOutsideLimits", "horizonTooShort", "timeBudget", "solverFailure", "pastLimit", "autotuneFailed", "edgeOfLog"]
"""These never change, and later releases may add more. `docs/control.md` says what each means."""


@dataclass(frozen=True, kw_only=True)
class Alert:
    """Something that a service may need to act on."""

    code: AlertCode
    """What is wrong."""
    signal: str | None = None
    """The signal that it concerns, if one."""
    message: str
    """For people. It may change between releases. The same text stands among the step's warnings."""


ChangeReason: TypeAlias = Literal["plantChanged", "newRange", "moreData", "wayBack", "swinging", "autotuned"]
"""Why learning made a change."""


@dataclass(frozen=True, kw_only=True)
class ModelChange:
    """Learning has changed the model, or the tuning that follows from it."""

    reason: ChangeReason
    """For programs. Later releases may add reasons."""
    message: str
    """For people. It may change between releases."""


AutotunePhase: TypeAlias = Literal["listening", "probing", "controlling", "failed"]
"""Later releases may add phases."""


@dataclass(frozen=True, kw_only=True)
class AutotuneStatus:
    """How far a controller that began with no model has come."""

    phase: AutotunePhase
    """What it is doing."""
    progress: float
    """A guess from 0 to 1, which never falls. It is 1 once it is in control."""
    message: str
    """For people. After a failure, it gives the reason."""


@dataclass(frozen=True, kw_only=True)
class Violation:
    """A constraint that the plan breaks at one step."""

    constraint: str
    """The formula as written, or the option, as in "outputs.y.min"."""
    step: int
    """The horizon step, from 0."""
    amount: float
    """In the constraint's own units."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """One list a signal, with one entry a horizon step. A variable for the whole horizon repeats its
    one value."""

    inputs: dict[str, Array]
    """What acts during each step."""
    mean: dict[str, Array]
    """Each output's predicted mean at the end of each step."""
    std: dict[str, Array]
    """The standard deviation of that prediction."""
    variables: dict[str, Array]
    """The values chosen for the extra variables."""


@dataclass(frozen=True, kw_only=True)
class TraceIteration:
    """One iteration of Algorithm 1."""

    start: int
    """Counts the starting plans tried in this step, from 0."""
    trust_radius: float
    """ρ."""
    trust_region: dict[str, float]
    """Half the width of the trust region, in each input's and output's own units."""
    penalty: float
    """λ."""
    penalised_cost: float
    """φ of the nominal plan."""
    predicted_reduction: float
    """Of φ, by the subproblem."""
    actual_reduction: float | None = None
    """Of φ, by the model itself. Absent where the iteration converged, as are `ratio` and `trial`."""
    ratio: float | None = None
    """The actual reduction over the predicted one."""
    outcome: Literal["rejected", "shrunk", "kept", "grown", "converged"]
    """What became of the trial and the trust region."""
    solver: Literal["activeSet", "clarabel"]
    """Which solver answered the subproblem."""
    nominal: Plan
    """The plan at which the GP was linearized."""
    predicted: Plan
    """The subproblem's solution, with the linGP's means and standard deviations."""
    trial: Plan | None = None
    """What the GP itself says of the new inputs."""


Status: TypeAlias = Literal["solved", "infeasible", "iterationLimit", "timeLimit", "fallback"]
"""What a step's plan is."""
