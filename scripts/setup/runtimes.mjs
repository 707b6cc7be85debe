// The runtimes and package managers of the consumer tests.
import { ensureCachedProject } from "./node-modules.mjs";

/** Returns the project that has them installed. */
export const ensureRuntimes = () =>
  ensureCachedProject("runtimes", "tests/consumers/runtimes", "Deno, Jest, Miniflare and pnpm");
