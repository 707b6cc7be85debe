// Reading files, and replacing them whole or not at all.
import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { Model } from "../index.js";
import { EXIT, Failure, messageOf, within } from "./failure.js";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOSPC: "the disk is full",
};

function touching<T>(path: string, verb: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new Failure(EXIT.file, `${path} cannot be ${verb}: ${cause}.`);
  }
}

/** "-" is standard input. */
export const readBytes = (path: string): Buffer =>
  touching(path, "read", () => fs.readFileSync(path === "-" ? 0 : path));

/** Some editors begin a file with a byte-order mark, which the decoder drops. */
export const readText = (path: string): string => new TextDecoder().decode(readBytes(path));

export function readJson(path: string): unknown {
  const text = readText(path);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Failure(EXIT.file, `${path} is damaged, or no JSON: ${messageOf(error)}`);
  }
}

export function readModel(path: string): Model {
  const text = readText(path);
  return within(path, () => Model.fromJSON(text));
}

/** A link keeps leading to its file. */
const targetOf = (path: string): string => (fs.existsSync(path) ? fs.realpathSync(path) : resolve(path));

/** Before any long work: refuses a file that could not be written, or that is read or written for something else. */
export function checkOutputs(outputs: (string | undefined)[], inputs: string[]): void {
  const taken = inputs.map(targetOf);
  for (const path of outputs.filter((each) => each !== undefined)) {
    if (path === "-") throw new Failure(EXIT.usage, 'Only "lingp read" writes a file to standard output. Name a file.');
    const target = targetOf(path);
    if (taken.includes(target)) throw new Failure(EXIT.usage, `${path} would be overwritten. Choose another name.`);
    taken.push(target);
    touching(path, "written", () => {
      const found = fs.statSync(target, { throwIfNoEntry: false });
      if (found?.isDirectory()) throw new Error(CAUSES.EISDIR);
      if (found) fs.accessSync(target, fs.constants.W_OK);
      if (!found || found.isFile()) fs.accessSync(dirname(target), fs.constants.W_OK);
    });
  }
}

/** A rename is atomic, so even a power cut leaves the old file or the new one. */
export function writeWhole(path: string, text: string): void {
  touching(path, "written", () => {
    const old = fs.statSync(path, { throwIfNoEntry: false });
    // A device or a pipe must not be replaced.
    if (old && !old.isFile()) return fs.writeFileSync(path, text);
    const target = targetOf(path);
    const draft = join(dirname(target), `.${basename(target)}.lingp-new`);
    try {
      fs.rmSync(draft, { force: true });
      fs.writeFileSync(draft, text, { flag: "wx", flush: true, mode: old?.mode });
      fs.renameSync(draft, target);
    } finally {
      fs.rmSync(draft, { force: true });
    }
  });
}
