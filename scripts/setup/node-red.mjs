// The Node-REDs and the MQTT broker of the tests.
import { join } from "node:path";
import { cacheDir, fail, output, say } from "../shell.mjs";
import { installFromConda } from "./conda.mjs";
import { ensureCachedProject } from "./node-modules.mjs";

const NEEDS_NODE = "Node-RED 5 needs Node 22.9 or later, or micromamba, mamba or conda to install that.";

/** Returns the project that has Node-RED 4 and the broker installed. */
export const ensureNodeRed = () =>
  ensureCachedProject("node-red", "tests/node-red/host", "Node-RED and an MQTT broker");

/** @param {string} node */
function runsNodeRed5(node) {
  const [major, minor] = (output(node, ["--version"]) ?? "").slice(1).split(".").map(Number);
  return major > 22 || (major === 22 && minor >= 9);
}

/** This Node, or one from conda-forge, or nothing. */
function newerNode() {
  if (runsNodeRed5(process.execPath)) return process.execPath;
  const prefix = join(cacheDir, "node-22");
  const node = join(prefix, "bin/node");
  if (!runsNodeRed5(node)) installFromConda("nodejs=22", prefix);
  return runsNodeRed5(node) ? node : undefined;
}

/** Those that can run here. */
export function nodeRedVersions() {
  if (newerNode()) return ["4", "5"];
  say(`${NEEDS_NODE} Only Node-RED 4 is tested.`);
  return ["4"];
}

/**
 * Returns the project that has this version installed, and a Node that can run it.
 * @param {string} version
 */
export function ensureNodeRedVersion(version) {
  if (version === "4") return { folder: ensureNodeRed(), node: process.execPath };
  if (version !== "5") fail(`LINGP_NODE_RED is ${version}. It must be 4 or 5.`);
  const node = newerNode() ?? fail(NEEDS_NODE);
  return { folder: ensureCachedProject("node-red-5", "tests/node-red/host-5", "Node-RED 5"), node };
}
