import * as lingp from "lingp";
import * as slim from "lingp/slim";
import { inPage } from "./checks.js";

const wasm = new URL("lingp/lingp.wasm", import.meta.url);
const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
globalThis.report = inPage(lingp, slim, wasm, worker);
