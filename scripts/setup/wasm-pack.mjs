import { join } from "node:path";
import { cacheDir } from "../shell.mjs";
import { installFromConda } from "./conda.mjs";
import { ensureCargoTool, ensureWasmTools, isRecent } from "./rust.mjs";

const VERSION = "0.14.0";
const condaPrefix = join(cacheDir, `wasm-pack-${VERSION}`);
const packaged = join(condaPrefix, "bin/wasm-pack");

/** Returns the command for wasm-pack, and puts the Rust and the wasm-bindgen that it calls on the PATH. */
export function ensureWasmPack() {
  ensureWasmTools();
  if (isRecent("wasm-pack", VERSION)) return "wasm-pack";
  // conda-forge's build takes seconds, where compiling takes minutes.
  if (!isRecent(packaged, VERSION)) installFromConda(`wasm-pack=${VERSION}`, condaPrefix);
  if (isRecent(packaged, VERSION)) return packaged;
  // It only starts other programs, so optimising it would be time lost.
  ensureCargoTool({ crate: "wasm-pack", version: VERSION, flags: ["--locked", "--debug"] });
  return "wasm-pack";
}
