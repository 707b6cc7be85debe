/** What kind of input or circumstance was at fault. */
export type LingpErrorCode =
  | "invalidOption"
  | "invalidData"
  | "invalidRequest"
  | "invalidFormula"
  | "notConvex"
  | "invalidLog"
  | "invalidSave"
  | "tooLarge"
  | "cancelled"
  | "freed"
  | "notInitialised"
  | "unsupported"
  | "internal";

export interface LingpErrorDetails {
  formula?: string;
  position?: number;
  cause?: unknown;
}

/** All that is thrown. The message names the option, signal, row or line at fault, and the way out. */
export class LingpError extends Error {
  override name = "LingpError";
  code: LingpErrorCode;
  /** For an error in a formula: the formula's text. */
  declare formula?: string;
  /** For an error in a formula: the index into `formula` at which it lies. */
  declare position?: number;
  /** Where your own callback or getter threw, or a signal aborted: what it gave. */
  declare cause?: unknown;

  constructor(code: LingpErrorCode, message: string, { formula, position, cause }: LingpErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    if (formula !== undefined) Object.assign(this, { formula, position });
  }
}
