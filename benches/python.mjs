import { execFileSync } from "node:child_process";
import { join } from "node:path";

/**
 * Runs one job of baselines.py.
 * @param {{ reference: string, solver: "ipopt" | "sqpmethod" | "sklearn", case?: string, basis?: number[] }} job
 */
export function baseline(job) {
  const script = join(import.meta.dirname, "baselines.py");
  const output = execFileSync("python3", [script], {
    input: JSON.stringify(job),
    encoding: "utf8",
    stdio: ["pipe", "pipe", "inherit"],
  });
  return JSON.parse(output.trim().split("\n").at(-1) ?? "");
}
