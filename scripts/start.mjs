// `npm start`. Arguments go to Vite, as in `npm start -- --port 8080`.
import { VITE_CONFIG, buildPage } from "./build/page.mjs";
import { npmBin, run, say } from "./shell.mjs";

await buildPage();
say("Serving dist/. Ctrl+C stops.");
run(npmBin("vite"), ["preview", ...VITE_CONFIG, ...process.argv.slice(2)]);
