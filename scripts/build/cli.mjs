// pkg-template/src/cli/ → the `lingp` command.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../shell.mjs";
import { bundleBesidePackage } from "./beside.mjs";

export async function bundleCli() {
  const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  await bundleBesidePackage("cli/main.ts", "cli.cjs", {
    banner: { js: "#!/usr/bin/env node" },
    define: { VERSION: JSON.stringify(version) },
  });
}
