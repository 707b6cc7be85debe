// www/ and the package → dist/.
import { npmBin, run, say } from "../shell.mjs";
import { whenStale } from "../stamp.mjs";
import { buildPackage } from "./package.mjs";

export const VITE_CONFIG = ["--config", "www/vite.config.ts"];

export async function buildPage() {
  await buildPackage();
  const inputs = ["pkg", "www", "examples", "package-lock.json"];
  await whenStale({ stamp: "target/stamps/page", inputs, outputs: ["dist"] }, () => {
    say("Building the page into dist/");
    run(npmBin("vite"), ["build", ...VITE_CONFIG]);
  });
}
