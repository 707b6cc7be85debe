import * as lingp from "lingp";
import * as slim from "lingp/slim";
import wasm from "lingp/lingp.wasm";
import { inPage } from "./checks.js";

const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
globalThis.report = inPage(lingp, slim, wasm, worker);
