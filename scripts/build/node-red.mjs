// pkg-template/src/node-red/ → the two files that Node-RED loads. They use the package's own instance.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../shell.mjs";
import { bundleBesidePackage } from "./beside.mjs";

/** @param {string} name */
const source = (name) => join(root, "pkg-template/src/node-red", name);

export async function bundleNodeRed() {
  const { build } = await import("esbuild");
  const common = { absWorkingDir: root, bundle: true, target: "es2022" };
  await bundleBesidePackage("node-red/main.ts", "node-red.cjs");

  const editor = await build({ ...common, entryPoints: [source("editor/main.ts")], format: "iife", write: false });
  const parts = [
    `<script type="text/javascript">\n${editor.outputFiles[0].text}</script>\n`,
    readFileSync(source("editor/forms.html"), "utf8"),
    readFileSync(source("editor/help.html"), "utf8"),
  ];
  writeFileSync(join(root, "pkg/node-red.html"), parts.join("\n"));
}
