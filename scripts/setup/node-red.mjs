// The Node-RED and the MQTT broker of the tests. They have a lock file of their own, so that `npm ci` stays quick.
import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cacheDir, root, run, say } from "../shell.mjs";
import { digest } from "../stamp.mjs";

const MANIFEST = "tests/node-red/host";

/** Returns the project that has them installed. */
export function ensureNodeRed() {
  const folder = join(cacheDir, `node-red-${digest([MANIFEST])}`);
  if (existsSync(folder)) return folder;
  say("Installing Node-RED and an MQTT broker");
  mkdirSync(cacheDir, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  cpSync(join(root, MANIFEST), draft, { recursive: true });
  run("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd: draft, stdio: ["ignore", 2, 2] });
  // Test files run in parallel, and another one may have got there first.
  if (existsSync(folder)) rmSync(draft, { recursive: true });
  else renameSync(draft, folder);
  return folder;
}
