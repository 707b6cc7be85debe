// The runtimes and package managers of the consumer tests. They are large, so they are no dependencies of the checkout,
// which every install from a git URL would fetch.
import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cacheDir, root, run, say } from "../shell.mjs";
import { digest } from "../stamp.mjs";

const MANIFEST = "tests/consumers/runtimes";

/** The folder in whose node_modules they are. */
export function ensureRuntimes() {
  const folder = join(cacheDir, `runtimes-${digest([MANIFEST])}`);
  if (existsSync(folder)) return folder;
  say(`Installing Deno, Jest, Miniflare and pnpm into ${folder}`);
  mkdirSync(cacheDir, { recursive: true });
  // An install that is cut short must not pass for a whole one.
  const draft = mkdtempSync(`${folder}-`);
  cpSync(join(root, MANIFEST), draft, { recursive: true });
  run("npm", ["ci", "--ignore-scripts", "--include=dev", "--prefix", draft], { cwd: draft, stdio: ["ignore", 2, 2] });
  if (existsSync(folder)) rmSync(draft, { recursive: true });
  else renameSync(draft, folder);
  return folder;
}
