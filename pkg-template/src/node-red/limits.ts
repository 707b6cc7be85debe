// The limits and defaults of the forms' numbers, which the editor checks as the runtime does.

/** From what timers resolve to a day, in seconds. */
export const PERIODS = { shortest: 0.01, longest: 86_400 };
/** A sensor that reports once a period, on a clock of its own, may skip one report. */
export const STALE_PERIODS = 3;
/** A fit of this many rows takes a minute or so. */
export const MOST_ROWS = 100_000;
