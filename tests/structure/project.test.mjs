// The shape of this project's source. Nothing is built.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../../scripts/shell.mjs";
import { filesUnder } from "../../scripts/stamp.mjs";
import { PYTHON_TYPES, pythonTypes } from "../../scripts/types/python.mjs";
import { LAYERS } from "./layers.mjs";
import { circles, documentedLayers, unlistedParts, upwardImports } from "./rules.mjs";
import { rustImports } from "./rust-imports.mjs";
import { functionLengths, tokenTrees } from "./rust-tokens.mjs";
import { scriptImports } from "./script-imports.mjs";

const MOST_LINES = 90;

const read = (file) => readFileSync(join(root, file), "utf8");
const assertNone = (faults) => assert.ok(faults.length === 0, `\n${faults.join("\n")}`);

const files = filesUnder("src", "pkg-template/src", "www/src", "scripts", "benches", "examples", "tests");
const scripts = files.filter((file) => /\.[cm]?[jt]sx?$/.test(file));
const imports = { Rust: rustImports(root, "src/lib.rs"), "TypeScript and JavaScript": scriptImports(root, scripts) };

for (const [folder, order] of Object.entries(LAYERS)) {
  test(`layers.mjs lists the folders of ${folder}`, () => assertNone(unlistedParts(files, folder, order)));

  test(`each part of ${folder} uses only those before it`, () => {
    assertNone(upwardImports(Object.values(imports).flat(), folder, order));
  });
}

for (const [language, found] of Object.entries(imports)) {
  test(`no imports run in a circle in ${language}`, () => {
    assert.notEqual(found.length, 0);
    assertNone(circles(found));
  });
}

test(`no Rust function has over ${MOST_LINES} lines`, () => {
  const long = filesUnder("src")
    .filter((file) => file.endsWith(".rs"))
    .flatMap((file) => functionLengths(tokenTrees(read(file))).map((found) => ({ file, ...found })))
    .filter(({ lines }) => lines > MOST_LINES);
  assertNone(long.map(({ file, name, lines }) => `${file}: ${name} has ${lines}`));
});

test("docs/architecture.md lists the same layers in the same order", () => {
  assert.deepEqual(documentedLayers(read("docs/architecture.md")), LAYERS.src);
});

test("Python's generated types are those of TypeScript", () => {
  assert.ok(read(PYTHON_TYPES) === pythonTypes(), `${PYTHON_TYPES} is stale. Run \`npm run types\`.`);
});
