// The manual's code runs against the packed package, its excerpts match their files, and its links lead somewhere.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { createPlant } from "../../examples/plants/heaters.mjs";
import { manualPages } from "../../scripts/build/manual.mjs";
import { root } from "../../scripts/shell.mjs";
import { lingp, scratchDir } from "../support/installed.mjs";

/** The log that the manual's code reads. */
function ovenLog() {
  const { heater } = lingp.excitation({ rows: 300, seed: 1, inputs: { heater: { min: 0, max: 100 } } });
  const plant = createPlant();
  const rows = Array.from(heater, (power, row) => {
    const { temp1 } = plant.measure();
    plant.apply({ power1: power, power2: 0 });
    return `${20 * row},${power},${temp1}`;
  });
  return ["time,heater,temp", ...rows].join("\n");
}

// The other tutorials' listings build on each other, and have tests of their own.
const pages = [
  "README.md",
  ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`),
  "docs/tutorials/house.md",
];
for (const page of pages) {
  if (!page.endsWith(".md")) continue;
  const text = readFileSync(join(root, page), "utf8");

  test(`${page} links to files that exist`, () => {
    const targets = [...text.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
    assert.deepEqual(
      targets.filter((target) => !existsSync(join(root, dirname(page), target))),
      [],
    );
  });

  const blocks = text.matchAll(/(?:<!-- from (\S+) -->\n)?```(js|rust)\n(.*?)```/gs);
  for (const [index, [, source, language, code]] of [...blocks].entries()) {
    test(`${page}, code block ${index + 1}`, (t) => {
      if (source)
        return assert(readFileSync(join(root, source), "utf8").includes(code), `It is no longer in ${source}.`);
      assert.equal(language, "js", "Rust in the manual must be an excerpt of a file that is compiled.");
      const cwd = scratchDir(t);
      writeFileSync(join(cwd, "oven.csv"), ovenLog());
      cpSync(join(root, "examples/data"), cwd, { recursive: true });
      writeFileSync(join(cwd, "block.mjs"), code);
      const output = execFileSync(process.execPath, ["block.mjs"], { cwd, encoding: "utf8" });
      assert.doesNotMatch(output, /undefined|NaN/);
      const promised = code.match(/console\.log\(.*\); \/\/ (\S+)\n$/);
      if (promised) assert.equal(output.trim().split("\n").at(-1), promised[1]);
    });
  }
}

const listing = (page, language) =>
  new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "s").exec(readFileSync(join(root, page), "utf8"))[1];

test("the README's command fits the heater", (t) => {
  const cwd = scratchDir(t);
  cpSync(join(root, "examples/data"), cwd, { recursive: true });
  const env = { ...process.env, npm_config_offline: "true" };
  const output = execFileSync("bash", ["-e", "-c", listing("README.md", "sh")], {
    cwd,
    env,
    encoding: "utf8",
    stdio: "pipe",
  });
  assert.ok(output.startsWith("Verdict: good") && existsSync(join(cwd, "fit.html")));
});

test("the options in Node-RED's page start a probe", () => {
  const controller = lingp.Controller.autotune(JSON.parse(listing("docs/node-red.md", "json")));
  assert.equal(controller.step({ measured: { temp: 20 }, reference: { temp: 50 } }).autotune.phase, "listening");
});

test("the README's table lists every page", () => {
  const files = readdirSync(join(root, "docs"), { recursive: true }).filter((name) => name.endsWith(".md"));
  assert.deepEqual(new Set(manualPages().map(({ file }) => file)), new Set(files.map((name) => `docs/${name}`)));
});

test("troubleshooting has a row for every alert", () => {
  const read = (file) => readFileSync(join(root, file), "utf8");
  const declared = read("pkg-template/src/generated-types.ts").match(/type AlertCode =[^;]+/)[0];
  const codes = [...declared.matchAll(/"(\w+)"/g)].map(([, code]) => code);
  const rows = [...read("docs/troubleshooting.md").matchAll(/^\| `(\w+)` \|/gm)].map(([, code]) => code);
  assert.deepEqual(rows, [...codes, "safeOutput", "safeUnconfirmed"].sort());
});
