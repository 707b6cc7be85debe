// The heater's tutorial, followed in an empty folder with only its text.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { stepTest } from "../../examples/plants/heater.mjs";
import { root } from "../../scripts/shell.mjs";
import { lingp, tarball } from "../support/installed.mjs";

test("its log is the simulated heater's", () => {
  const { columns } = lingp.readLog(readFileSync(join(root, "examples/data/heater-step.csv")));
  const { heater, temp } = stepTest();
  assert.deepEqual([[...columns.heater], [...columns.temp]], [heater, temp.map((value) => Number(value.toFixed(2)))]);
});

test("each step does what the text says", (t) => {
  const cwd = mkdtempSync(join(tmpdir(), "lingp-tutorial-"));
  t.after(() => rmSync(cwd, { recursive: true, force: true }));
  const text = readFileSync(join(root, "docs/tutorials/heater.md"), "utf8");
  const env = { ...process.env, npm_config_offline: "true", TARBALL: tarball };
  const printed = [];
  for (const [, file, code] of text.matchAll(/(?:Save this as `(.+?)`:\n\n)?```\w+\n([^]*?)```/g)) {
    const script = code.replace(/path\/to\/\S+/, '"$TARBALL"');
    if (file) writeFileSync(join(cwd, file), code);
    else printed.push(execFileSync("bash", ["-e", "-c", script], { cwd, env, encoding: "utf8", stdio: "pipe" }));
  }
  const [, , fit, control, run] = printed;
  assert.match(fit, /^Verdict: good[^]*heater +temp +0\.60\d* ± \S+ +152 ± \S+ +22\.?\d* ±[^]*Poor excitation/);

  const rows = [...control.matchAll(/([\d.]+) °C, heater (\d+)%/g)].map(([, temp, heater]) => [+temp, +heater]);
  assert.ok(
    rows.slice(2).every(([temp]) => Math.abs(temp - 50) < 1),
    control,
  );
  // At rest, 50 °C takes (50 − room) / 0.6 percent.
  assert.ok(Math.abs(rows[4][1] - 29 / 0.6) < 4 && Math.abs(rows[10][1] - 35 / 0.6) < 4, control);

  const sent = run
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).inputs.heater);
  assert.ok(sent.length === 2 && sent[0] > 20 && sent[1] === 0, run);
});
