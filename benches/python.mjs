import { execFileSync } from "node:child_process";
import { join } from "node:path";

/**
 * Runs one job of a script in this folder.
 * @param {"baselines.py" | "compiled_sqp.py" | "wheel_speed.py"} script
 * @param {object} job
 */
export function python(script, job) {
  const output = execFileSync("python3", [join(import.meta.dirname, script)], {
    input: JSON.stringify(job),
    encoding: "utf8",
    stdio: ["pipe", "pipe", "inherit"],
  });
  return JSON.parse(output.trim().split("\n").at(-1) ?? "");
}
