// `npm run bench` and `npm run evaluate`: sets up what a script in benches/ needs, and runs it with the other arguments.
import { join } from "node:path";
import { buildPackage } from "./build/package.mjs";
import { ensurePython } from "./setup/python.mjs";
import { root, run, say } from "./shell.mjs";

const [script, ...args] = process.argv.slice(2);
await buildPackage();
await ensurePython("benches/requirements.txt");
say(`Running ${script}`);
// Paths among the arguments are relative to where npm was called.
run(process.execPath, [join(root, script), ...args], { cwd: process.env.INIT_CWD });
