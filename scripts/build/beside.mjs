import { join } from "node:path";
import { root } from "../shell.mjs";

/**
 * Bundles a program for Node that uses the package's own instance, and holds no copy of it.
 * @param {string} entry in pkg-template/src
 * @param {string} file in pkg
 * @param {import("esbuild").BuildOptions} [options]
 */
export async function bundleBesidePackage(entry, file, options) {
  const { build } = await import("esbuild");
  /** @type {import("esbuild").Plugin} */
  const packageBeside = {
    name: "package-beside",
    setup: (bundler) =>
      bundler.onResolve({ filter: /\.\.\/index\.js$/ }, () => ({ path: "./index.cjs", external: true })),
  };
  await build({
    absWorkingDir: root,
    entryPoints: [join(root, "pkg-template/src", entry)],
    outfile: join("pkg", file),
    bundle: true,
    target: "es2022",
    format: "cjs",
    platform: "node",
    plugins: [packageBeside],
    ...options,
  });
}
