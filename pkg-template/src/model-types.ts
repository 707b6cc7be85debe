/**
 * A log, one array a signal. Row k holds the outputs measured at sample k and the inputs applied from then until
 * sample k + 1. null or NaN is a missing value.
 */
export type Columns = Record<string, ArrayLike<number | null>>;

export type Kernel = "squaredExponential" | "matern32" | "matern52";

/** A linear model, a GP on the signals' latest values, or a GP on the outputs, hidden states and inputs. */
export type Family = "linear" | "narx" | "stateSpace";

export interface Hyperparameters {
  /** In regressor order: outputs, inputs, disturbances as listed, each newest first. */
  lengthScales: number[];
  signalStd: number;
  noiseStd: number;
}

export interface FitOptions {
  /** Default ["u"]. */
  inputs?: string[];
  /** Default ["y"]. */
  outputs?: string[];
  /** Measured, but not ours to move: the weather, a load. */
  disturbances?: string[];
  /** Default "auto": whichever family predicts held-out rows best. */
  structure?: "auto" | Family;
  /** How many of each signal's latest values predict the next output. 1 gives y[k+1] = f(y[k], u[k]). Default "auto". */
  lags?: "auto" | number | Record<string, number | { count: number; delay?: number }>;
  /** "same": the logger wrote each input beside the output that it had already produced. Default "next". */
  inputTiming?: "next" | "same";
  /** Default "auto". */
  kernel?: "auto" | Kernel;
  /** A record gives each output a first-principles formula for its next value; the GP learns the rest. Default "auto". */
  mean?: "auto" | "zero" | "constant" | "linear" | Record<string, string>;
  /** Per output; used as given instead of learned. */
  hyperparameters?: Record<string, Hyperparameters>;
  /** "none" always evaluates the dense posterior. Default "auto". */
  approximation?: "auto" | "none";
  /** Of the fit's random choices. The same data and seed give the same model. Default 0. */
  seed?: number;
  /** Fit spikes, fault codes and stuck stretches too, instead of leaving them out. Default false. */
  keepFaults?: boolean;
  /** Called with fractions that rise to 1. If it throws, the fit stops. */
  onProgress?: (fraction: number) => void;
}

export interface ApproximationInfo {
  /** "compressed" equals the dense GP to within `error`; "inducing" is a variational approximation. */
  kind: "dense" | "compressed" | "inducing";
  /** The number of basis points that a prediction uses. For an automatic fit, its ridges and the constant. */
  rank: number;
  /** The largest error in mean or std measured over the operating box, in the output's units. */
  error: number;
}

export interface OutputInfo {
  hyperparameters: Hyperparameters;
  logLikelihood: number;
  kernel: Kernel;
  /** "zero", "constant", "linear", or the formula. */
  mean: string;
  /** The variance that had to be added to the noise's to factorise the kernel matrix. */
  jitter: number;
  approximation: ApproximationInfo;
  /** The standard deviation of the sensor's noise, with its rounding. */
  sensorStd: number;
}

/** Rows of one signal that the fit left out. */
export interface Fault {
  signal: string;
  /** "spike" also covers a burst and a sensor's fault code. */
  kind: "spike" | "stuck";
  /** Which of the logs. It and the rows count from 0. */
  run: number;
  firstRow: number;
  lastRow: number;
}

export interface SignalInfo {
  role: "output" | "input" | "disturbance";
  /** Its range, mean and standard deviation in the training data. */
  min: number;
  max: number;
  mean: number;
  std: number;
  lags: { count: number; delay: number };
}

export interface ModelInfo {
  structure: Family;
  /** The states that the model has beside the outputs. */
  hiddenStates: number;
  /** Whether a small upset dies away, stays or grows, on average over the log. */
  stability: "stable" | "integrating" | "unstable";
  faults: Fault[];
  outputs: Record<string, OutputInfo>;
  signals: Record<string, SignalInfo>;
  /** The entries of the vector that `predict` takes: the signal's value `lag` samples ago, and the operating box. */
  regressors: { signal: string; lag: number; min: number; max: number }[];
  inputTiming: "next" | "same";
  /** Training pairs used. */
  rows: number;
  warnings: string[];
  /** What "auto" tried and chose. Absent if nothing was left to choose. */
  selection?: Selection;
}

export interface Selection {
  /** How many steps ahead the errors were measured: one, about as far as a controller looks, and a free run. */
  horizons: number[];
  /** Rows on which all kinds of model were compared. On a longer log, the best few are then scored on more. */
  rows: number;
  /** Candidates that were scored. */
  tried: number;
  /** The chosen one, and then the best of the others. */
  candidates: Candidate[];
}

export interface Candidate {
  lags: Record<string, { count: number; delay: number }>;
  /** Absent if the mean is all there is. */
  kernel?: Kernel;
  /** Which errors its mean was fitted to. "leastSquares", an ordinary ARX model, is only found in version 1 files. */
  training: "oneStep" | "manySteps" | "leastSquares";
  /** For each output, the RMSE on held-out stretches at each of `horizons`, in its own units. */
  rmse: Record<string, number[]>;
  /** The mean logarithm of those errors in standard deviations, plus a charge for size. Lower is better. */
  score: number;
}

export interface Validation {
  oneStepRmse: number;
  freeRunRmse: number;
  /** The share of samples inside the free run's 2σ band. */
  coverage: number;
  /** Entry k is the RMSE of predictions k + 1 steps past the last reading. Judge an unstable plant's model by these. */
  rmseBySteps: number[];
}

export interface ValidationOptions extends SimulationOptions {
  /** How far `rmseBySteps` goes, if the runs are that long. Default 30. */
  steps?: number;
}

export interface StepResponseOptions {
  /** The input or disturbance that steps. Default: the first input. */
  input?: string;
  /** In that signal's units. Default: a tenth of its range in the log. */
  size?: number;
  /** Samples after the step. Default: until the response has settled, at most 2,000. */
  steps?: number;
  /** The operating point: levels of any signals. The others are those of the nearest steady state to the log's middle. */
  at?: Record<string, number>;
}

export interface StepResponse {
  input: string;
  size: number;
  /** Every signal's level before the step. */
  at: Record<string, number>;
  /** Entry 0 is the sample at which the step is applied. */
  outputs: Record<string, Simulation>;
}

export interface ExcitationOptions {
  rows: number;
  /** `hold` is the typical number of rows for which a level is kept. */
  inputs: Record<string, { min: number; max: number; maxMove?: number; initial?: number; hold?: number }>;
  /** Default: a different sequence every time. */
  seed?: number;
}

export interface Prediction {
  mean: number;
  std: number;
}

/** Entry 0 is the function's value, and entry 1 + i its derivative by regressor i. */
export interface Linearization {
  mean: number[];
  covariance: number[][];
}

export interface SimulationOptions {
  /** The rows whose measured outputs start the free run. Default: as many as the lags need. */
  warmup?: number;
}

/** One value a row. A measured row of the warm-up holds the measurement, with a `std` of 0. */
export interface Simulation {
  mean: Float64Array;
  std: Float64Array;
}
