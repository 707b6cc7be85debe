import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { scratchDir } from "../support/installed.mjs";

export function copyProject(folder) {
  cpSync(join(import.meta.dirname, "project"), folder, { recursive: true });
  return folder;
}

/** A copy of project/ that can import the installed tarball. */
export const consumerProject = (t) => copyProject(scratchDir(t));

/** Runs Node, and parses what it prints. */
export function runNode(cwd, ...args) {
  return JSON.parse(execFileSync(process.execPath, args, { cwd, encoding: "utf8" }));
}

export function assertLoop({ error, status }) {
  assert.ok(error < 0.05, `the loop ended ${error} from its reference`);
  assert.equal(status, "solved");
}

function assertWorkerFit({ progress, loop, ...outcomes }) {
  assertLoop(loop);
  assert.deepEqual(outcomes, { sameAsBlocking: true, aborted: "cancelled", refused: "invalidData" });
  assert.ok(progress.length > 1);
  assert.deepEqual(
    progress,
    progress.toSorted((a, b) => a - b),
  );
  assert.equal(progress.at(-1), 1);
}

/** Judges what `bothEntries` of project/checks.js reported. */
export function assertBothEntries(report) {
  for (const entry of [report, report.slim]) {
    assertLoop(entry.loop);
    assertWorkerFit(entry.workerFit);
  }
  assert.equal(report.slim.beforeInit, "notInitialised");
}
