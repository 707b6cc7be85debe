// How the command ends when it cannot go on.
import { LingpError, type LingpErrorCode } from "../index.js";

export const EXIT = { ok: 0, internal: 1, usage: 2, file: 3, unfit: 4 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

export class Failure extends Error {
  constructor(
    readonly exitCode: ExitCode,
    message: string,
  ) {
    super(message);
  }
}

const EXITS: Partial<Record<LingpErrorCode, ExitCode>> = {
  invalidOption: EXIT.usage,
  invalidRequest: EXIT.usage,
  invalidFormula: EXIT.usage,
  notConvex: EXIT.usage,
  invalidData: EXIT.file,
  invalidLog: EXIT.file,
  invalidSave: EXIT.file,
  tooLarge: EXIT.file,
};

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  const exitCode = error instanceof LingpError ? EXITS[error.code] : undefined;
  if (exitCode) return new Failure(exitCode, messageOf(error));
  return new Failure(EXIT.internal, `Something went wrong inside lingp: ${messageOf(error)}`);
}

/** Names the file in whatever `work` throws. */
export function within<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { exitCode, message } = asFailure(error);
    throw new Failure(exitCode, `${path}: ${message}`);
  }
}
