// "lingp": the wasm is embedded, so there is nothing to load and no init call.
import { embed } from "./boundary/runtime.js";

/** Filled in by the build. */
declare const WASM_BASE64: string;

embed(WASM_BASE64);

export * from "./api.js";
