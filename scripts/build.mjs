// `npm run build` and `npm run build:package`.
import { buildPackage } from "./build/package.mjs";
import { buildPage } from "./build/page.mjs";
import { say } from "./shell.mjs";

if (process.argv[2] === "package") {
  await buildPackage();
  say("The package in pkg/ is up to date.");
} else {
  await buildPage();
  say("The package in pkg/ and the page in dist/ are up to date.");
}
