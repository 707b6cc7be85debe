// Skipping work that is up to date. Contents decide, because checkouts and rebases change modification times.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { root } from "./shell.mjs";

/**
 * The files at or below these paths, which are relative to the checkout and need not exist.
 * @param {string[]} paths
 * @returns {string[]}
 */
export function filesUnder(...paths) {
  return paths.flatMap((path) => {
    const stats = statSync(resolve(root, path), { throwIfNoEntry: false });
    if (!stats?.isDirectory()) return stats ? [path] : [];
    return filesUnder(
      ...readdirSync(resolve(root, path))
        .sort()
        .map((name) => join(path, name)),
    );
  });
}

/** @param {string[]} paths */
export function digest(paths) {
  const hash = createHash("sha256");
  for (const file of filesUnder(...paths)) hash.update(`${file}\0`).update(readFileSync(resolve(root, file)));
  return hash.digest("hex").slice(0, 16);
}

/**
 * Does the work unless it was last done on the same inputs and its outputs are as it left them.
 * @param {{ stamp: string, inputs: string[], outputs?: string[] }} task
 * @param {() => void | Promise<void>} work
 */
export async function whenStale({ stamp, inputs, outputs = [] }, work) {
  const stampFile = resolve(root, stamp);
  // Taken before the work, so that an edit during a build is not mistaken for built.
  const inputDigest = digest(inputs);
  const state = () => `${inputDigest} ${digest(outputs)}`;
  if (existsSync(stampFile) && readFileSync(stampFile, "utf8") === state()) return;

  rmSync(stampFile, { force: true });
  await work();
  mkdirSync(dirname(stampFile), { recursive: true });
  writeFileSync(stampFile, state());
}
