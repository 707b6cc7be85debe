// `lingp read`, `fit` and `check`, from the packed package.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, lstatSync, readFileSync, readdirSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { root } from "../../scripts/shell.mjs";
import { launchChromium } from "../support/browser.mjs";
import { FIT, PROGRAM, workplace } from "../support/command.mjs";
import { lingp as library } from "../support/installed.mjs";
import { OVEN, ovenCsv } from "../support/oven.mjs";

test("it has a version, and help with examples for each command", (t) => {
  const { lingp } = workplace(t);
  assert.equal(lingp("--version").stdout.trim(), JSON.parse(readFileSync(join(root, "package.json"))).version);
  assert.match(lingp("--help").stdout, /Exit codes/);
  for (const name of ["read", "fit", "check", "run"]) {
    assert.match(lingp(`${name} --help`).stdout, new RegExp(`Examples:\\n.*lingp ${name} `));
  }
  assert.equal(lingp([], 2).stdout, "");
});

test("read names the signals, the period and the gaps, and its CSV reads back the same", (t) => {
  const { lingp, write, read } = workplace(t);
  const lines = ovenCsv().split("\n");
  lines.splice(101, 40);
  write("gap.csv", lines.join("\n").replaceAll(",", ";").replaceAll(".", ","));
  const found = JSON.parse(lingp("read gap.csv --json --out clean.csv").stdout);
  assert.deepEqual(
    [found.sampleTime, found.signals.map(({ name }) => name), found.gaps.map(({ firstRow }) => firstRow)],
    [OVEN.period, ["heater", "temp"], [100]],
  );
  const [original, clean] = ["gap.csv", "clean.csv"].map((name) => library.readLog(read(name)));
  assert.deepEqual([clean.sampleTime, clean.columns.temp], [original.sampleTime, original.columns.temp]);
  assert.match(lingp("read gap.csv").stdout, /period of 20 s.*heater.*temp.*1 gap/s);
  assert.equal(lingp("read - --out -", 0, read("gap.csv")).stdout, read("clean.csv"));
});

test("fit finds the oven's numbers, beats the baseline, and saves the library's own model", (t) => {
  const { lingp, read } = workplace(t);
  const { stdout, stderr } = lingp(`${FIT} --out model.json --json`);
  const { verdict, responses, heldOut } = JSON.parse(stdout);
  assert.match(stderr, /Fitting: 100%/);
  assert.equal(verdict.grade, "good");
  for (const key of ["gain", "timeConstant", "deadTime"]) {
    assert.ok(Math.abs(responses[0][key].value / OVEN[key] - 1) < 0.1, `${key} is ${responses[0][key].value}`);
  }
  const log = library.readLog(read("oven.csv"));
  const changes = log.columns.temp.slice(1).map((value, row) => value - log.columns.temp[row]);
  assert.ok(Math.abs(heldOut[0].baseline - Math.hypot(...changes) / Math.sqrt(changes.length)) < 1e-9);
  assert.ok(heldOut.length === 3 && heldOut.every(({ model, baseline }) => model < baseline / 4));
  const model = library.Model.fit(log, { inputs: ["heater"], outputs: ["temp"] });
  assert.deepEqual(JSON.parse(read("model.json")), model.toJSON());
  assert.match(lingp(FIT).stdout, /^Verdict: good.*Gain +Time constant \(s\) +Dead time \(s\).*Model +Baseline/s);
});

test("files that each hold every signal are runs, and others are aligned by time", (t) => {
  const { lingp, read, write } = workplace(t);
  const rowsOf = (files) => JSON.parse(lingp(`fit ${files} --inputs heater --outputs temp --json`).stdout).rows;
  write("heater.csv", read("oven.csv").replace(/,[^,\n]*$/gm, ""));
  write("temp.csv", read("oven.csv").replace(/,[^,\n]*,/g, ","));
  const alone = rowsOf("oven.csv");
  assert.equal(rowsOf("heater.csv temp.csv"), alone);
  assert.ok(rowsOf("oven.csv tuesday.csv") > 1.9 * alone);
});

test("check passes the same plant, at another rate too, and fails another", (t) => {
  const { lingp, read, write } = workplace(t);
  lingp(`${FIT} --out model.json`);
  const { passes, validation } = JSON.parse(lingp("check model.json tuesday.csv --json").stdout);
  const model = library.Model.fromJSON(read("model.json"));
  assert.ok(passes);
  assert.deepEqual(validation, model.validate(library.readLog(read("tuesday.csv")).columns, { steps: 12 }));
  lingp("read tuesday.csv --sample-time 5 --hold heater --out fast.csv");
  assert.match(lingp("check model.json fast.csv").stderr, /resampled/);
  write("cooler.csv", ovenCsv({ seed: 3, gain: -0.5 }));
  assert.match(lingp("check model.json cooler.csv", 4).stdout, /fails.*"temp" worse/s);
});

test("exit codes tell bad usage, a bad file and an unfit model apart, and nothing is lost", (t) => {
  const { lingp, read, write, cwd } = workplace(t);
  const refusals = [
    ["frobnicate", 2, /no command "frobnicate"/],
    [`${FIT} --output x`, 2, /no option --output\. .*--outputs/],
    [`${FIT} --out`, 2, /--out needs a value/],
    [`${FIT} --sample-time soon`, 2, /needs a number/],
    [`${FIT} --structure big`, 2, /"big"/],
    [`${FIT} --options {`, 2, /needs JSON/],
    [`${FIT} --out oven.csv`, 2, /would be overwritten/],
    [`${FIT} --out a --report a`, 2, /would be overwritten/],
    ["fit oven.csv --inputs heatr --outputs temp", 2, /no signal "heatr"\. Its signals are "heater", "temp"/],
    ["fit oven.csv", 2, /--inputs.*"heater", "temp"/],
    ["read oven.csv --time-unit year", 2, /--time-unit must be/],
    ["check oven.csv", 2, /a model and a log/],
    ["read missing.csv", 3, /missing\.csv cannot be read/],
    ["read .", 3, /a folder/],
    ["read empty.csv", 3, /empty\.csv/],
    [`${FIT} --out nowhere/model.json`, 3, /cannot be written/],
    ["check oven.json oven.csv", 3, /oven\.json: This is not a saved/],
  ];
  write("empty.csv", "");
  for (const [args, status, message] of refusals) {
    const { stdout, stderr } = lingp(args, status);
    assert.equal(stdout, "", args);
    assert.match(stderr, message);
  }
  assert.equal(read("oven.csv"), ovenCsv());

  write("model.json", "an earlier model");
  write("oven.csv", ovenCsv({ gain: 0 }));
  assert.match(lingp(`${FIT} --out model.json`, 4).stdout, /^Verdict: unfit/);
  assert.equal(read("model.json"), "an earlier model");
  lingp(`${FIT} --out model.json --allow-unfit`, 4);
  assert.match(lingp("run oven.json", 4).stderr, /unfit.*allowUnfit/);
  assert.deepEqual(
    readdirSync(cwd).filter((name) => name.startsWith(".")),
    [],
  );
});

test("a write that fails halfway leaves the old file, and a link stays a link", (t) => {
  const { lingp, read, write, cwd } = workplace(t);
  write("clean.csv", "old");
  const script = 'trap "" XFSZ; ulimit -f 1; exec "$0" read oven.csv --out clean.csv';
  const { status, stderr } = spawnSync("bash", ["-c", script, PROGRAM], { cwd, encoding: "utf8" });
  assert.deepEqual(
    [status, read("clean.csv"), existsSync(join(cwd, ".clean.csv.lingp-new"))],
    [3, "old", false],
    stderr,
  );
  symlinkSync("clean.csv", join(cwd, "link.csv"));
  lingp("read oven.csv --out link.csv");
  assert.ok(lstatSync(join(cwd, "link.csv")).isSymbolicLink() && read("clean.csv").startsWith("time [s]"));
});

test("the report draws its plots with no other file, and names stay text everywhere", async (t) => {
  const { lingp, read, write, cwd } = workplace(t);
  const [input, output] = ["=1+1, $& \u001b[31m", "</script><img src=x onerror=alert(1)>"];
  write("odd.csv", read("oven.csv").replace("heater,temp", `"${input}","${output}"`));
  const [first, second] = JSON.parse(lingp("read odd.csv --json").stdout).signals.map(({ name }) => name);
  assert.match(lingp("read odd.csv --out -").stdout, /^time \[s\],"'=1\+1/);
  const { stdout } = lingp(["fit", "odd.csv", "--inputs", first, "--outputs", second, "--report", "fit.html"]);
  assert.ok(!stdout.includes("\u001b") && stdout.includes(output));

  const browser = await launchChromium();
  t.after(() => browser.close());
  const [page, problems] = [await browser.newPage(), []];
  page.on("request", (request) => request.isNavigationRequest() || problems.push(request.url()));
  page.on("console", (message) => problems.push(message.text())).on("pageerror", (error) => problems.push(error));
  await page.goto(pathToFileURL(join(cwd, "fit.html")).href);
  await page.getByRole("heading", { name: "Verdict: good" }).waitFor();
  const titles = await page.locator("figure:has(.plot svg path) .chart-title").allTextContents();
  assert.equal(titles.length, 5);
  assert.deepEqual([titles[0], ...titles.slice(3)], [`Free run of ${output}`, output, first]);
  assert.deepEqual([problems, await page.locator("img").count()], [[], 0]);
});

test("the manual's commands run as they are written", (t) => {
  const { cwd, write } = workplace(t);
  const page = readFileSync(join(root, "docs/command.md"), "utf8");
  write("oven.json", page.match(/```json\n(.*?)```/s)[1]);
  const script = [...page.matchAll(/```sh\n(.*?)```/gs)].map(([, code]) => code).join("");
  const env = { ...process.env, PATH: `${dirname(PROGRAM)}${delimiter}${process.env.PATH}` };
  const output = execFileSync("bash", ["-e", "-c", script], { cwd, env, encoding: "utf8", stdio: "pipe" });
  assert.match(output, /Verdict: good.*passes.*"event":"stop"/s);
});
