// www/ and the package → dist/, with the manual.
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { npmBin, root, run, say } from "../shell.mjs";
import { whenStale } from "../stamp.mjs";
import { buildManual } from "./manual.mjs";
import { buildPackage } from "./package.mjs";

export const VITE_CONFIG = ["--config", "www/vite.config.ts"];
const NOTICES = "THIRD-PARTY-NOTICES.md";

export async function buildPage() {
  await buildPackage();
  const inputs = ["pkg", "www", "examples", "docs", "README.md", "package-lock.json", "scripts/build", NOTICES];
  await whenStale({ stamp: "target/stamps/page", inputs, outputs: ["dist"] }, async () => {
    say("Building the page into dist/");
    run(npmBin("vite"), ["build", ...VITE_CONFIG]);
    // Vite lists the scripts that it bundles, and cannot look into the wasm.
    appendFileSync(join(root, "dist/licenses.md"), `\n${readFileSync(join(root, NOTICES), "utf8")}`);
    await buildManual();
  });
}
