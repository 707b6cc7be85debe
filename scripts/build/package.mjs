// pkg-template/ and the wasm → pkg/, to which the root package.json points.
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureNodeModules } from "../setup/node-modules.mjs";
import { root, say } from "../shell.mjs";
import { whenStale } from "../stamp.mjs";
import { bundleCli } from "./cli.mjs";
import { bundleNodeRed } from "./node-red.mjs";
import { bundleReport } from "./report.mjs";
import { BINDINGS, WASM_FILE, buildWasm } from "./wasm.mjs";

const ENTRIES = ["index", "slim"];
/** @param {string} name */
const source = (name) => join(root, "pkg-template/src", `${name}.ts`);
/** @param {string} name */
const built = (name) => join(root, "pkg", name);

/** Each entry is one file that imports nothing, so there is nothing for a user's bundler to lose. */
async function bundle() {
  const { build } = await import("esbuild");
  /** @satisfies {import("esbuild").BuildOptions} */
  const common = {
    absWorkingDir: root,
    bundle: true,
    target: "es2022",
    inject: [source("boundary/text-codecs")],
    // Only the glue's own loader reads import.meta, and boundary/core.ts leaves that out.
    logOverride: { "empty-import-meta": "silent" },
  };
  const worker = await build({
    ...common,
    entryPoints: [source("worker/main")],
    format: "iife",
    minify: true,
    write: false,
  });
  const define = {
    WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text),
    WASM_BASE64: JSON.stringify(readFileSync(built("lingp.wasm"), "base64")),
  };

  for (const entry of ENTRIES) {
    const options = { ...common, define, entryPoints: [source(entry)] };
    await build({ ...options, format: "cjs", platform: "node", outfile: built(`${entry}.cjs`) });
    const { metafile } = await build({ ...options, format: "esm", outfile: built(`${entry}.js`), metafile: true });
    // In Node, `import` and `require` get one instance, so that a Model from one fits a Controller from the other.
    const names = metafile.outputs[`pkg/${entry}.js`].exports.join(", ");
    writeFileSync(built(`${entry}.node.js`), `export { ${names} } from "./${entry}.cjs";\n`);
  }
}

async function declare() {
  const { generateDtsBundle } = await import("dts-bundle-generator");
  const entries = ENTRIES.map((entry) => ({
    filePath: source(entry),
    output: { noBanner: true, exportReferencedTypes: false },
  }));
  const declarations = generateDtsBundle(entries, { preferredConfigPath: join(root, "pkg-template/tsconfig.json") });
  ENTRIES.forEach((entry, index) => {
    writeFileSync(built(`${entry}.d.cts`), `/// <reference lib="esnext.disposable" />\n${declarations[index]}`);
    writeFileSync(built(`${entry}.d.ts`), `export * from "./${entry}.cjs";\n`);
  });
}

export async function buildPackage() {
  ensureNodeModules();
  await buildWasm();
  const inputs = [BINDINGS, "pkg-template", "www/src", "package.json", "package-lock.json", "scripts/build"];
  await whenStale({ stamp: "target/stamps/package", inputs, outputs: ["pkg"] }, async () => {
    say("Building the package into pkg/");
    rmSync(built(""), { recursive: true, force: true });
    mkdirSync(built(""));
    copyFileSync(join(root, WASM_FILE), built("lingp.wasm"));
    await bundle();
    await bundleNodeRed();
    await bundleCli();
    await bundleReport();
    await declare();
  });
}
