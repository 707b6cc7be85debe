import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root, run, say } from "../shell.mjs";

/** @param {string} path */
function readJson(path) {
  return existsSync(join(root, path)) ? JSON.parse(readFileSync(join(root, path), "utf8")) : undefined;
}

/** Runs `npm ci` unless every locked package is there in its locked version. */
export function ensureNodeModules() {
  /** @type {Record<string, { version: string, optional?: boolean }>} */
  const locked = readJson("package-lock.json").packages;
  const complete = Object.entries(locked).every(
    ([path, { version, optional }]) => optional || !path || readJson(join(path, "package.json"))?.version === version,
  );
  if (complete) return;
  say("Installing the npm dependencies");
  // The flags undo settings inherited from a calling npm, such as `npm pack --dry-run` or a production install.
  run("npm", ["ci", "--ignore-scripts", "--include=dev", "--no-dry-run", "--no-global"], { stdio: ["ignore", 2, 2] });
}
