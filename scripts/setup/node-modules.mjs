import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cacheDir, root, run, say } from "../shell.mjs";
import { digest } from "../stamp.mjs";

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

/**
 * Installs a project that has a lock file of its own into the cache, and returns its folder. Large tools for tests stay
 * out of the checkout's dependencies, which every install from a git URL fetches.
 * @param {string} name
 * @param {string} manifest the folder of its package.json
 * @param {string} contents what it provides
 */
export function ensureCachedProject(name, manifest, contents) {
  const folder = join(cacheDir, `${name}-${digest([manifest])}`);
  if (existsSync(folder)) return folder;
  say(`Installing ${contents} into ${folder}`);
  mkdirSync(cacheDir, { recursive: true });
  // An install that is cut short must not pass for a whole one.
  const draft = mkdtempSync(`${folder}-`);
  cpSync(join(root, manifest), draft, { recursive: true });
  const flags = ["--ignore-scripts", "--include=dev", "--no-audit", "--no-fund"];
  run("npm", ["ci", ...flags], { cwd: draft, stdio: ["ignore", 2, 2] });
  // Test files run in parallel, and another one may have got there first.
  if (existsSync(folder)) rmSync(draft, { recursive: true });
  else renameSync(draft, folder);
  return folder;
}
