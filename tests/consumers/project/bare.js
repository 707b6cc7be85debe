// No bundler and no import map: the files of the installed package, by their paths.
import * as lingp from "../node_modules/lingp/pkg/index.js";
import * as slim from "../node_modules/lingp/pkg/slim.js";
import { inPage } from "./checks.js";

const worker = new Worker("bare-worker.js", { type: "module" });
globalThis.report = inPage(lingp, slim, "../node_modules/lingp/pkg/lingp.wasm", worker);
