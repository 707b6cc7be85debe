// The installed `lingp` command, in a folder that has the oven's files.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installDir, scratchDir } from "./installed.mjs";
import { writeOvenFiles } from "./oven.mjs";

export const PROGRAM = join(installDir, "node_modules/.bin/lingp");
export const FIT = "fit oven.csv --inputs heater --outputs temp";

export function workplace(t) {
  const children = [];
  // Before the folder is removed, in which they may still be writing.
  t.after(async () => {
    for (const child of children) if (child.kill("SIGKILL")) await once(child, "exit");
  });
  const cwd = scratchDir(t);
  writeOvenFiles(cwd);
  return {
    cwd,
    start(...args) {
      children.push(spawn(PROGRAM, args, { cwd, stdio: ["pipe", "pipe", "ignore"] }));
      return children.at(-1);
    },
    read: (name) => readFileSync(join(cwd, name), "utf8"),
    write: (name, content) =>
      writeFileSync(join(cwd, name), typeof content === "string" ? content : JSON.stringify(content)),
    /** Takes a line, or a list of arguments, and checks the exit code. */
    lingp(args, status = 0, input = "") {
      const ran = spawnSync(PROGRAM, Array.isArray(args) ? args : args.split(" "), { cwd, input, encoding: "utf8" });
      assert.equal(ran.status, status, `${args}: ${ran.stderr}`);
      assert.doesNotMatch(ran.stderr, /^\s+at /m);
      return ran;
    },
  };
}
