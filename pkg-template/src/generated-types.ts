// Written by `npm run types`. Change the Rust types and their comments instead.

/** How smooth the GP takes the function to be. Each has one length scale a regressor. */
export type Kernel = "squaredExponential" | "matern32" | "matern52";

/** A linear model, a GP on the signals' latest values, or a GP with hidden states. */
export type Family = "linear" | "narx" | "stateSpace";

/** In the data's units. */
export interface Hyperparameters {
  /** In regressor order: outputs, inputs, disturbances as listed, each newest first. */
  lengthScales: number[];
  /** The prior standard deviation of the function about its mean. */
  signalStd: number;
  /** The standard deviation of the noise on each training value. */
  noiseStd: number;
}

/** A posterior's form, its size, and what that cost in accuracy. */
export interface ApproximationInfo {
  /** "compressed" equals the dense GP to within `error`; "inducing" is variational. */
  kind: "dense" | "compressed" | "inducing";
  /** The basis points that a prediction uses. For an automatic fit, its ridges and the constant. */
  rank: number;
  /** The largest error in mean or std measured over the operating box, in the output's units. */
  error: number;
}

/** Rows of one signal that a fit left out. */
export interface Fault {
  /** The column's name. */
  signal: string;
  /** What is wrong. "spike" also covers a burst, a fault code and a change of unit. */
  kind: "spike" | "stuck";
  /** Which of the logs, from 0. */
  run: number;
  /** The first row, from 0. */
  firstRow: number;
  /** The last row, which is left out too. */
  lastRow: number;
}

/**
 * How well the log pins down what each input does. A model can reproduce its log and still be
 * unfit.
 */
export interface Verdict {
  /** "good": go ahead. "doubtful": try it with care, and watch the loop. "unfit": log again. */
  grade: "good" | "doubtful" | "unfit";
  /** Why it is not good. Each says what to log next. */
  reasons: Reason[];
}

/** One cause for doubt. */
export interface Reason {
  /** For programs. Later releases may add codes. */
  code: "uncertainEffect" | "noExcitation" | "signChange" | "notJudged";
  /** The input that it is about. */
  signal: string;
  /** For people. */
  message: string;
}

/**
 * An output's answer to a small step, at the steady state nearest to the middle of the log. Times
 * are in seconds if the model has a sample time, and otherwise in samples.
 */
export interface ResponseInfo {
  /** The input or disturbance that steps. */
  input: string;
  /** The output that answers. */
  output: string;
  /** The output's lasting change for a step of 1. Absent if it never settles. */
  gain?: Uncertain;
  /**
   * The time from the end of the dead time until 63% of the gain is reached. Absent unless the
   * gain stands clear of zero.
   */
  timeConstant?: Uncertain;
  /**
   * The time before the output seems to answer. Quick lags count toward it, as they do in a step
   * test. Absent unless there is a clear answer.
   */
  deadTime?: Uncertain;
  /**
   * The output's fastest change in a unit of time, for a step of 1. It is what describes an
   * integrator. Of a response that runs away, only the start counts.
   */
  slope?: Uncertain;
}

/** A number that a fit estimated. */
export interface Uncertain {
  /** The estimate. */
  value: number;
  /** Its standard deviation under the model's posterior. */
  std: number;
}

/** A signal in the training data. */
export interface SignalInfo {
  /** Output, input or disturbance. */
  role: "output" | "input" | "disturbance";
  /** Its least value in the training data. */
  min: number;
  /** Its largest value there. */
  max: number;
  /** Its mean there. */
  mean: number;
  /** Its standard deviation there. */
  std: number;
  /** Its past values that a prediction depends on. */
  lags: {
    /** How many values. */
    count: number;
    /** The dead time, in samples. */
    delay: number;
  };
}

/** What the automatic fit compared. */
export interface Selection {
  /**
   * How many steps ahead the errors were measured: one, about as far as a controller looks, and
   * a free run.
   */
  horizons: number[];
  /**
   * Rows on which all kinds of model were compared. On a longer log, the best few are then
   * scored on more.
   */
  rows: number;
  /** Candidates that were scored. */
  tried: number;
  /** The chosen one, and then the best of the others. */
  candidates: Candidate[];
}

/** A model that was scored. */
export interface Candidate {
  /** For each signal, the past values that its predictions depend on. */
  lags: Record<string, {
    /** How many values. */
    count: number;
    /** The dead time, in samples. */
    delay: number;
  }>;
  /** Absent if the mean is all there is. */
  kernel?: Kernel;
  /**
   * Which errors its mean was fitted to. "leastSquares", an ordinary ARX model, is only found in
   * version 1 files.
   */
  training: "oneStep" | "manySteps" | "leastSquares";
  /** For each output, the RMSE on held-out stretches at each of `horizons`, in its own units. */
  rmse: Record<string, number[]>;
  /**
   * The negative log likelihood of a held-out reading, less a constant. Lower is better, and 0.01
   * is 1% of the errors.
   */
  score: number;
}

/** The errors over several runs, after each warm-up, and by steps ahead. */
export interface Validation {
  /**
   * Entry `k` is the RMSE of predictions `k + 1` steps past the last reading, as far as the runs
   * reach. Judge an unstable plant's model by these.
   */
  rmseBySteps: number[];
  /** The error when every prediction starts from the readings before it. */
  oneStepRmse: number;
  /** The error of the free run. */
  freeRunRmse: number;
  /** The share of samples inside the free run's 2σ band. */
  coverage: number;
}

/** How a model is validated over several runs. */
export interface ValidationOptions {
  /**
   * The rows of each run whose outputs start the predictions. By default as many as the lags
   * span.
   */
  warmup?: number;
  /** How far `rmseBySteps` goes, if the runs are that long. Default 30. */
  steps?: number;
}

/** What `Model.stepResponse` can be told. */
export interface StepResponseOptions {
  /** The input or disturbance that steps. By default the first input. */
  input?: string;
  /** Of the step, in that signal's units. By default a tenth of its range in the log. */
  size?: number;
  /** Samples after the step. By default until the response has settled, at most 2,000. */
  steps?: number;
  /**
   * The operating point: levels of any signals. The others are those of the nearest steady
   * state to the middle of the log.
   */
  at?: Record<string, number>;
}

/** The outputs' answer to a step. */
export interface StepResponse {
  /** The signal that steps. */
  input: string;
  /** Of the step. */
  size: number;
  /** Every signal's level before the step. */
  at: Record<string, number>;
  /** As in a free run. Entry 0 is the sample at which the step is applied. */
  outputs: Record<string, Simulation>;
}

/** What `Model.stateSpace` can be told. */
export interface StateSpaceOptions {
  /**
   * The operating point: levels of any signals. The others are those of the nearest steady
   * state to the middle of the log.
   */
  at?: Record<string, number>;
}

/**
 * `x[k+1] = A·x[k] + B·u[k]` and `y[k] = C·x[k] + D·u[k]`, where each signal counts from its level at
 * the operating point, in its own units. A matrix is a list of its rows.
 */
export interface StateSpace {
  /** The state holds the model's own states, and past values of its signals. */
  A: number[][];
  /** A column for each of `inputs`. */
  B: number[][];
  /** A row for each of `outputs`. */
  C: number[][];
  /** All zeros, since an input first shows in the next sample. */
  D: number[][];
  /** The names of the inputs, and then of the disturbances. */
  inputs: string[];
  /** The names of the outputs. */
  outputs: string[];
  /** Every signal's level at the operating point. */
  at: Record<string, number>;
  /** The seconds between samples, if the model knows them. */
  sampleTime?: number;
}

/** Of the latent function, without noise. */
export interface Prediction {
  /** The output's next value. */
  mean: number;
  /** The GP's uncertainty about it. */
  std: number;
}

/** The linGP: the joint posterior of `[f, ∇f]`. */
export interface Linearization {
  /** Entry 0 is the function's value, and entry 1 + i its derivative by regressor i. */
  mean: number[];
  /** Of those, row by row. */
  covariance: number[][];
}

/** One value a row. A measured row of the warm-up holds the measurement, with a `std` of 0. */
export interface Simulation {
  /** The predicted output. */
  mean: Float64Array;
  /**
   * Of a measurement around `mean`: the noise, the GP's uncertainty, and what earlier steps
   * hand down of both.
   */
  std: Float64Array;
}

/** What `excitation()` is to make. */
export interface ExcitationOptions {
  /** The length of each sequence. */
  rows: number;
  /** The inputs to move, by name. */
  inputs: Record<string, {
    /** Its least value. */
    min: number;
    /** Its greatest value. */
    max: number;
    /** The largest change from one row to the next, above 0. Default: no limit. */
    maxMove?: number;
    /** The value before the first row, from `min` to `max`. Default: the middle. */
    initial?: number;
    /**
     * The typical number of rows for which a level is kept, 1 or more. Default: a fiftieth of the
     * rows, from 3 to 20.
     */
    hold?: number;
  }>;
  /** Default: a different sequence every time. */
  seed?: number;
}

/** How one input may move while it is excited. It needs `min` and `max`, or `levels`. */
export interface InputExcitation {
  /** Its least value. */
  min?: number;
  /** Its greatest value. */
  max?: number;
  /** The largest change from one row to the next, above 0. Default: no limit. */
  maxMove?: number;
  /** The value before the first row. */
  initial?: number;
  /** The typical number of rows for which a level is kept. Default: rows / 50, from 3 to 20. */
  hold?: number;
  /** The only values that the input can take: `[0, 100]` for a relay. */
  levels?: number[];
  /** With `levels`: the rows for which a level is held at the least. Default 1. */
  minHold?: number;
}

/** `ExcitationOptions`, with inputs that may have levels. */
export interface ExcitationPlan {
  /** The length of each sequence. */
  rows: number;
  /** How each input may move. */
  inputs: Record<string, InputExcitation>;
  /** Default: a different sequence every time. */
  seed?: number;
}

/** One input's limits and costs, in its own units. */
export interface InputOptions {
  /** Hard. Default: the smallest value in the training data. -Infinity or -1e9 means no limit. */
  min?: number;
  /** Hard. Default: the largest value in the training data. Infinity or 1e9 means no limit. */
  max?: number;
  /** Hard limit on the change from one step to the next, for the first move too. Default: none. */
  maxMove?: number;
  /**
   * Cost of a squared move. Default: 0.1 over the input's variance in the training data, or as
   * much more as tuning finds that a calm loop needs.
   */
  moveWeight?: number;
  /**
   * What acted before the first step, unless `applied` or a history says so. Default: 0, moved
   * inside the limits.
   */
  initial?: number;
  /** Where the input should rest, as far as the references leave a choice. */
  target?: number;
  /**
   * The cost of a squared distance from `target`, or without one from the steady state. Default
   * with a target: 0.01 over the input's variance in the training data.
   */
  targetWeight?: number;
  /** The only values that the input can take, 2 to 16 of them: `[0, 100]` for a relay. */
  levels?: number[];
  /** With `levels`: the samples for which a level is held at the least. Default 1. */
  minHold?: number;
  /** With `levels` or `minRunning`: the cost of one switch. Default 0. */
  switchCost?: number;
  /**
   * The least power at which it runs, as for a heat pump. It is then either off, at `min`, or
   * from this up to `max`.
   */
  minRunning?: number;
  /**
   * With `levels` or `minRunning`: the samples for which it runs at the least. Off is its lowest
   * value. Default 1.
   */
  minOn?: number;
  /** The same for the samples that it stays off. */
  minOff?: number;
}

/** One output's weight and limits, in its own units. */
export interface OutputOptions {
  /**
   * Cost of a squared tracking error. Default: 1 over the output's variance in the training
   * data. 0 needs no reference.
   */
  weight?: number;
  /** `min ≤ mean − sigmas·std` at every step. */
  min?: number;
  /** `mean + sigmas·std ≤ max` at every step. */
  max?: number;
  /** `|mean − reference| + sigmas·std ≤ terminalBand` at the last step. */
  terminalBand?: number;
  /** Makes `min` and `max` soft: the cost of a squared excess at each step. */
  limitWeight?: number;
}

/** The names of the parameters that limit an output. A step's value holds from its start to its end. */
export interface BandOptions {
  /** The output stays above this parameter, as it does above its own `min`. */
  min?: string;
  /** The output stays below this parameter, as it does below its own `max`. */
  max?: string;
}

/** A quantity that the controller chooses, and that the model does not know. */
export interface VariableOptions {
  /** Hard. */
  min?: number;
  /** Hard. */
  max?: number;
  /** Its value before the first step. Default: 0, moved inside the limits. */
  initial?: number;
  /** One value a step (the default), or with false one for the horizon. */
  perStep?: boolean;
}

/**
 * The constants of the paper's Algorithm 1. They apply to the scaled problem, so they suit any
 * units.
 */
export interface SolverOptions {
  /**
   * ε: stop when the predicted reduction is below this share of the cost's scale. Default 1e-6.
   * With the default, a descent on an automatic model may also stop at a gain that the model cannot
   * tell from none.
   */
  tolerance?: number;
  /** j_max, over all starts of one step. Default 100. */
  maxIterations?: number;
  /** When it runs out, the step returns its best accepted plan. Default: none. */
  timeBudgetMs?: number;
  /** ρ₀, in standard deviations of each signal's training data. Default 1. */
  trustRadius?: number;
  /** A radius that shrinks below this ends the descent. Default 1e-7. */
  minTrustRadius?: number;
  /** r₀: a step with a lower ratio of actual to predicted reduction is rejected. Default 0.01. */
  rejectRatio?: number;
  /** r₁: below it, the trust region shrinks. Default 0.25. */
  shrinkRatio?: number;
  /** r₂: from it on, the trust region grows. Default 0.7. */
  growRatio?: number;
  /** β_fail. Default 0.5. */
  shrinkFactor?: number;
  /** β_succ. Default 2. */
  growFactor?: number;
  /**
   * λ: the first and smallest penalty weight. Far above the multipliers, it makes the steps
   * along a constraint short. Default 10.
   */
  penalty?: number;
  /** λ is raised up to this while that removes a violation. Default 1e6. */
  maxPenalty?: number;
  /** The factor by which λ is raised. Default 10. */
  penaltyGrowth?: number;
  /** A constraint counts as broken beyond this share of its scale. Default 1e-6. */
  feasibilityTolerance?: number;
  /** Screen other starting plans against stalls. Default true. False starts as the paper does. */
  alternativeStarts?: boolean;
  /**
   * Correct a poor step for the curvature of the active constraints before judging it, and give
   * the subproblem the model's curvature where that helps. Default true.
   */
  secondOrderCorrection?: boolean;
  /** "auto" (the default) tries the stage-wise solver and verifies its answer, before Clarabel. */
  subproblem?: "auto" | "clarabel";
}

/**
 * At horizon step j, an input's name is its value during the step; an output's name is its
 * predicted mean at the end of the step, and `std(name)` its standard deviation. `name[-1]` is one
 * step earlier: at j = 0 the input last applied, the output just measured, or the variable's
 * current value. `name with spaces` goes in backticks. `terminalCost` counts at the last step.
 *
 * ```text
 * cost = Σⱼ [ Σ weight·(output − reference)² + Σ moveWeight·(input − input[-1])² + cost ] + terminalCost
 * ```
 */
export interface ControllerOptions {
  /**
   * Steps planned ahead, 1 to 1,000. Default: chosen from the model, with a cost to go after it.
   * A given one gets no such cost.
   */
  horizon?: number;
  /**
   * Above 1 for a calmer and more robust loop, below for a faster one: it scales the default
   * move weights by its square, and the estimator's pace by its inverse. Above 0.01 and up to
   * 100. Default 1.
   */
  caution?: number;
  /** Limits and costs, by input. */
  inputs?: Record<string, InputOptions>;
  /** Weights and limits, by output. */
  outputs?: Record<string, OutputOptions>;
  /**
   * For an output, the parameters that hold limits which change with time, as a comfort band does:
   * `{ room: { min: "coldest" } }`. They need not be listed in `parameters`.
   */
  bands?: Record<string, BandOptions>;
  /**
   * For an input, the parameter that holds its price: `{ heater: "price" }`. Each step then costs the
   * price times the input, and the default of every `weight` and `moveWeight` is 0.
   */
  prices?: Record<string, string>;
  /** How many standard deviations the output limits keep clear. Default 2. */
  sigmas?: number;
  /** The paper's z: quantities that the controller chooses, and that the GP does not model. */
  variables?: Record<string, VariableOptions>;
  /** Names whose values come with each request: a price, a comfort limit. */
  parameters?: string[];
  /** Formulas such as `u <= peak`, which hold at every step. */
  constraints?: string[];
  /** Formulas that hold at the last step. */
  terminalConstraints?: string[];
  /** A convex formula, added to the cost at every step. */
  cost?: string;
  /** A convex formula, added to the cost at the last step. */
  terminalCost?: string;
  /**
   * "zeroVariance" is the paper's: each step's own latent variance. "propagated" carries noise and
   * earlier steps' variance forward. Left out of JSON, it is "propagated" where a model from the
   * automatic fit has an output limit, and otherwise "zeroVariance".
   */
  uncertainty?: "zeroVariance" | "propagated";
  /** Estimate and cancel a lasting model error or unmeasured load. Default true. */
  offsetFree?: boolean;
  /**
   * Replaces the Kalman filter: the raw readings are the state, and this share (up to 1) of each
   * prediction error enters the offset.
   */
  offsetGain?: number;
  /** Keep the model up to date from the running loop, in bounded memory. Default false. */
  learning?: boolean;
  /**
   * For an output or a disturbance, the least and the most that its sensor can truly read, as in
   * `{ temp: [-20, 60] }`. Any other reading is treated as lost. Default: judged from the model.
   */
  validRanges?: Record<string, [number, number]>;
  /** The constants of Algorithm 1. */
  solver?: SolverOptions;
}

/** What a step's plan is. */
export type Status = "solved" | "infeasible" | "iterationLimit" | "timeLimit" | "fallback";

/**
 * One list a signal, with one entry a horizon step. A variable for the whole horizon repeats its
 * one value.
 */
export type Plan = {
  /** What acts during each step. */
  inputs: Record<string, Float64Array>;
  /** Each output's predicted mean at the end of each step. */
  mean: Record<string, Float64Array>;
  /** The standard deviation of that prediction. */
  std: Record<string, Float64Array>;
  /** The values chosen for the extra variables. */
  variables: Record<string, Float64Array>;
};

/** A constraint that the plan breaks at one step. */
export interface Violation {
  /** The formula as written, or the option, as in "outputs.y.min". */
  constraint: string;
  /** The horizon step, from 0. */
  step: number;
  /** In the constraint's own units. */
  amount: number;
}

/** One iteration of Algorithm 1. */
export interface TraceIteration {
  /** Counts the starting plans tried in this step, from 0. */
  start: number;
  /** ρ. */
  trustRadius: number;
  /** Half the width of the trust region, in each input's and output's own units. */
  trustRegion: Record<string, number>;
  /** λ. */
  penalty: number;
  /** φ of the nominal plan. */
  penalisedCost: number;
  /** Of φ, by the subproblem. */
  predictedReduction: number;
  /** Of φ, by the model itself. Absent where the iteration converged, as are `ratio` and `trial`. */
  actualReduction?: number;
  /** The actual reduction over the predicted one. */
  ratio?: number;
  /** What became of the trial and the trust region. */
  outcome: "rejected" | "shrunk" | "kept" | "grown" | "converged";
  /** Which solver answered the subproblem. */
  solver: "activeSet" | "clarabel";
  /** The plan at which the GP was linearized. */
  nominal: Plan;
  /** The subproblem's solution, with the linGP's means and standard deviations. */
  predicted: Plan;
  /** What the GP itself says of the new inputs. */
  trial?: Plan;
}

/** The settings in force, whether stated or chosen. */
export interface Tuning {
  /** Steps planned ahead. */
  horizon: number;
  /** The lengths of the blocks through which a plan holds its inputs. They add up to the horizon. */
  blocks: number[];
  /** Whether a cost to go stands for all that comes after the horizon. */
  terminalCost: boolean;
  /** Each input's cost of a squared move. */
  moveWeights: Record<string, number>;
  /**
   * The steps in which the loop is expected to follow a small step of the references to within
   * 5%. Absent where nothing was tuned, no output is tracked, or it takes over 3,000.
   */
  settlingSteps?: number;
  /** Whether a Kalman filter gives the state. Otherwise the raw readings do. */
  kalmanFilter: boolean;
  /** Which behaviours are on. */
  policy: Policy;
}

/**
 * Which of its behaviours a controller has on. It follows from the options and the model, and
 * changes only with those.
 */
export interface Policy {
  /** Offsets are estimated, so that a lasting load leaves no lasting error. */
  offsets: boolean;
  /** The model learns from the running loop. */
  learning: boolean;
  /** Wild readings are discounted, and a frozen sensor is treated as lost. */
  sensorChecks: boolean;
  /** An output that does not answer the inputs is noticed, and they are pushed no further. */
  responseChecks: boolean;
  /** An output that stays away from its reference raises an alert. */
  referenceChecks: boolean;
  /** A signal that keeps swinging raises an alert. */
  oscillationChecks: boolean;
  /** A reference beyond an output's hard limit is moved inside it. */
  referenceClamping: boolean;
  /** Each step finds the steady state that is nearest to the references. */
  steadyTarget: boolean;
  /**
   * A target that misses is looked for across the whole range at every step, and not only when a
   * reference has changed.
   */
  targetSearch: boolean;
  /** Where the gain has a peak, the target keeps to the side on which the loop began. */
  branchKeeping: boolean;
  /** A cost to go stands for all that comes after the horizon, and its regulator offers a start. */
  terminalCost: boolean;
  /** The optimiser holds the inputs through blocks of steps. */
  moveBlocking: boolean;
  /**
   * Constraints are waived until the inputs can move an output by more than its noise. Otherwise
   * they are waived only through the dead time.
   */
  weakResponseEasing: boolean;
  /** When noise pushes a plan past an output's limit, it has the horizon to come back. */
  noiseEasing: boolean;
  /** Uncertainty is propagated along the plan. */
  propagation: boolean;
  /** The propagated variance is capped at what feedback will hold it to. */
  varianceCap: boolean;
  /**
   * The margins allow for the model's errors along the plan, and follow how far the readings
   * really stray.
   */
  runningMargins: boolean;
  /** The plant is treated as unstable: plans are simulated under feedback. */
  stabilising: boolean;
  /** A plan leaves a share of its later inputs unused. */
  inputReserve: boolean;
  /** The optimiser stops once the gain that is left is small beside what the model can know. */
  earlyStopping: boolean;
  /** A loop that is stuck searches for a way round, such as a swing-up, with a longer horizon. */
  detours: boolean;
  /** Under a cost formula, an output of which nothing is stated is kept within its log. */
  logKeeping: boolean;
  /** Some inputs have levels, so a continuous plan is made first and then rounded. */
  rounding: boolean;
}

/** A limit that the optimiser was given otherwise than it was stated, at one step of the horizon. */
export interface EasedLimit {
  /** The formula as written, or the option, as in "outputs.y.min". */
  constraint: string;
  /** The horizon step, from 0. */
  step: number;
  /** Why it was changed. */
  reason: EasingReason;
  /**
   * How far it was moved outward, in its own units. It is negative where the limit was tightened,
   * and absent where it was waived.
   */
  amount?: number;
}

/** Why a limit was eased. The names never change. */
export type EasingReason = "tooSoon" | "noise" | "reserve";

/** An output's true value, as far as the readings and the model tell. */
export interface Estimate {
  /** The likeliest value. */
  mean: number;
  /** Its standard deviation. */
  std: number;
}

/** These never change, and later releases may add more. `docs/control.md` says what each means. */
export type AlertCode = "lostReading" | "implausibleReading" | "frozenSensor" | "noResponse" | "stuckAtLimit" | "unreachableReference" | "offReference" | "oscillating" | "modelMismatch" | "extrapolating" | "formulaDomain" | "inputOutsideLimits" | "horizonTooShort" | "timeBudget" | "solverFailure" | "pastLimit" | "autotuneFailed" | "edgeOfLog";

/** Something that a service may need to act on. */
export interface Alert {
  /** What is wrong. */
  code: AlertCode;
  /** The signal that it concerns, if one. */
  signal?: string;
  /** For people. It may change between releases. The same text stands among the step's warnings. */
  message: string;
}

/** Why learning made a change. */
export type ChangeReason = "plantChanged" | "newRange" | "moreData" | "wayBack" | "swinging" | "autotuned";

/** Learning has changed the model, or the tuning that follows from it. */
export interface ModelChange {
  /** For programs. Later releases may add reasons. */
  reason: ChangeReason;
  /** For people. It may change between releases. */
  message: string;
}

/** Later releases may add phases. */
export type AutotunePhase = "listening" | "probing" | "controlling" | "failed";

/** How far a controller that began with no model has come. */
export interface AutotuneStatus {
  /** What it is doing. */
  phase: AutotunePhase;
  /** A guess from 0 to 1, which never falls. It is 1 once it is in control. */
  progress: number;
  /** For people. After a failure, it gives the reason. */
  message: string;
}

/** Which columns to fit, and what is not to be left to the fit. */
export interface CoreFitOptions {
  /** The columns that a controller will move. Default `["u"]`. */
  inputs?: string[];
  /** The columns to predict. Default `["y"]`. */
  outputs?: string[];
  /** Measured, but not ours to move: the weather, a load. */
  disturbances?: string[];
  /** The family of model. Default "auto": the simplest that the log supports. */
  structure?: "auto" | "linear" | "narx" | "stateSpace";
  /**
   * How many of each signal's latest values predict the next output. 1 gives
   * `y[k+1] = f(y[k], u[k])`. Default "auto".
   */
  lags?: "auto" | number | Record<string, number | { count: number; delay?: number }>;
  /**
   * "same": the logger wrote each input beside the output that it had already produced. Default
   * "next".
   */
  inputTiming?: "next" | "same";
  /** The GP's kernel. Default "auto". */
  kernel?: "auto" | "squaredExponential" | "matern32" | "matern52";
  /**
   * The GP's prior mean. Given by output, it is a first-principles formula for the next value,
   * and the GP learns the rest. Default "auto".
   */
  mean?: "auto" | "zero" | "constant" | "linear" | Record<string, string>;
  /** Per output; used as given instead of learned. */
  hyperparameters?: Record<string, Hyperparameters>;
  /** Whether the posterior may be compressed. "none" keeps it dense. Default "auto". */
  approximation?: "auto" | "none";
  /** Of the rows on which an exact GP's training begins. No other fit makes a random choice. Default 0. */
  seed?: number;
  /** Fit spikes, fault codes and stuck stretches too, instead of leaving them out. Default false. */
  keepFaults?: boolean;
  /** The seconds between rows. It is saved with the model, and puts its responses into seconds. */
  sampleTime?: number;
  /**
   * For an input or a disturbance: 1 if it raises the outputs in the end, or -1 if it lowers
   * them, or that for each output. The fit keeps it.
   */
  signs?: Record<string, 1 | -1 | Record<string, 1 | -1>>;
  /**
   * Whether the plant settles by itself, integrates or runs away, if that is known. The fit keeps
   * it.
   */
  stability?: "stable" | "integrating" | "unstable";
  /** For an output that wraps, as an angle does, its period. */
  periodic?: Record<string, number>;
}

/** One output's GP. */
export interface CoreOutputInfo {
  /** For an automatic fit, its ridges' counterparts of them, and its one-step error. */
  hyperparameters: Hyperparameters;
  /** Of the output's readings in the log. */
  logLikelihood: number;
  /** For an automatic fit, the shape of its ridges' slopes. */
  kernel: Kernel;
  /** "zero", "constant", "linear", or the formula. */
  mean: string;
  /** The variance that had to be added to the noise's to factorise the kernel matrix. */
  jitter: number;
  /** How the posterior is held. */
  approximation: ApproximationInfo;
}

/** What was learned, and from what. */
export interface CoreModelInfo {
  /** Each output's GP. */
  outputs: Record<string, CoreOutputInfo>;
  /** Outputs, inputs and disturbances, in that order. */
  signals: Record<string, SignalInfo>;
  /** The entries of the vector that `Model.predict` takes, and the operating box. */
  regressors: {
    /** Its name. */
    signal: string;
    /** The entry is its value this many samples ago. 0 is the latest value. */
    lag: number;
    /** Somewhat below the least in the log. */
    min: number;
    /** Somewhat above the largest in the log. */
    max: number;
  }[];
  /** As in the options. */
  inputTiming: "next" | "same";
  /** Training pairs used. */
  rows: number;
  /** What to know about the log before trusting the model. */
  warnings: string[];
  /** What "auto" tried and chose. Absent if nothing was left to choose. */
  selection?: Selection;
}

/** What a fit found, beside `ModelInfo`. */
export interface CoreDiagnosis {
  /** Whether to trust the model. */
  verdict: Verdict;
  /**
   * For each input and disturbance, what it does to each output. Empty if the model was saved
   * without them.
   */
  responses: ResponseInfo[];
  /** The seconds between rows, if the fit was told. */
  sampleTime?: number;
  /** For each output that wraps, its period. */
  periodic: Record<string, number>;
  /**
   * For each output that stopped dead in the log, as a full or an empty store does: its lowest and
   * its highest value, or null where it has no stop.
   */
  stops: Record<string, [number | null, number | null]>;
  /** The model's family. */
  structure: Family;
  /** The states that the model has beside the outputs. */
  hiddenStates: number;
  /** Whether a small upset dies away, stays or grows, on average over the log. */
  stability: "stable" | "integrating" | "unstable";
  /** The readings that were left out. */
  faults: Fault[];
  /** For each output, the standard deviation of its sensor's noise, with its rounding. */
  sensorStds: Record<string, number>;
}

/** Everything is found from the file unless it is given here. */
export interface CoreReadOptions {
  /** Resample to this period, in seconds. Sampling down averages. Needs a time column. */
  sampleTime?: number;
  /**
   * Columns that keep their value until it changes or is marked unavailable, as inputs do. Each
   * row gets their mean over its period, so a relay gives its duty.
   */
  hold?: string[];
  /** Between cells: `,` `;` tab `|`, a space for any run of blanks, or other ASCII punctuation. */
  separator?: string;
  /** `.` or `,`: settles numbers such as 1,234, in which the other mark groups thousands. */
  decimal?: string;
  /** How to read a date such as 03/04/2024. */
  dateOrder?: "dayFirst" | "monthFirst" | "yearFirst";
  /** The line that holds the names, counted from 1. With 0, no line does. */
  headerLine?: number;
  /** The name of the time column. With "", no column is time and the rows stay as they are. */
  timeColumn?: string;
  /** The unit of a time column of plain numbers: "ns", "us", "ms", "s", "min", "h" or "d". */
  timeUnit?: string;
  /** The column that says which signal each row of a long table holds. With "", none does. */
  tagColumn?: string;
  /** The name of a workbook's sheet. By default, the first, unless a later one holds far more. */
  sheet?: string;
}

/**
 * How the file was read. Of several files, the first gives the encoding, the separator, the
 * decimal mark and the header's line.
 */
export interface CoreFormat {
  /** "utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be" or "windows-1252". */
  encoding: string;
  /**
   * A space stands for any run of blanks. JSON has a comma, a workbook a tab, and labelled lines
   * a space.
   */
  separator: string;
  /** `.` or `,`. */
  decimal: string;
  /** The line that holds the names, counted from 1. */
  headerLine?: number;
  /** The name of the column that holds the time. */
  timeColumn?: string;
  /** The length of every column. */
  rows: number;
  /** One a column, from the unit row or from brackets in the name. Empty where there is none. */
  units: string[];
}

/** The settings of `runExperiment`. */
export interface CoreExperimentOptions {
  /** Training pairs. Default 500. */
  trainingSize?: number;
  /** The same seed gives the same run. Default: a different run every time. */
  seed?: number;
  /** Of the closed loop. Default 100. The paper's reference repeats every 101 steps. */
  steps?: number;
  /** As in `FitOptions`. */
  approximation?: "auto" | "none";
  /** The constants of Algorithm 1. */
  solver?: SolverOptions;
}

/** The paper's settings, which are its `Default`. */
export interface CorePreset {
  /** For `Model.fit`. */
  fit: CoreFitOptions;
  /** For a new `Controller`. */
  controller: ControllerOptions;
  /** Of the measurement noise. */
  noiseStd: number;
  /** One period of the reference, one entry a step. */
  reference: number[];
}

/** Who sets the inputs: in "auto" the plan, in "manual" the operator, and in "off" nobody. */
export type LoopMode = "auto" | "manual" | "off";

/** How a loop runs. Durations are in seconds, as a model's `sampleTime` is. */
export interface LoopOptions {
  /** Between samples. It must be the model's `sampleTime`, if that has one. */
  period: number;
  /** For each input, the value at which the plant can be left. */
  safe: Record<string, number>;
  /** The first mode. Default "auto". */
  mode?: LoopMode;
  /** Outputs' references, and values of disturbances and parameters, until others are scheduled. */
  initial?: Record<string, number>;
  /**
   * References, and values of disturbances and parameters, that repeat every day. Each has values by
   * the time of day from which they hold: `{ coldest: { "07:00": 20, "22:00": 17 } }`. A schedule or
   * a parameter's reading that comes later replaces it.
   */
  daily?: Record<string, Record<string, number>>;
  /** The age at which a reading is lost. Default: 3 periods. */
  staleAfter?: number;
  /**
   * For each sensor that reports only on change, its longest silence. Its last reading begins
   * to age only after that.
   */
  onChange?: Record<string, number>;
  /**
   * How long an output may go without a reading that is believed, before the inputs go to their
   * safe values. Default: 10 periods more than `staleAfter`.
   */
  safeAfter?: number;
  /** Run a model whose verdict is "unfit". Default false. */
  allowUnfit?: boolean;
}
