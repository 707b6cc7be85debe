// The Node-RED and the MQTT broker of the tests.
import { ensureCachedProject } from "./node-modules.mjs";

/** Returns the project that has them installed. */
export const ensureNodeRed = () =>
  ensureCachedProject("node-red", "tests/node-red/host", "Node-RED and an MQTT broker");
