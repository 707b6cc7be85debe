// src/ → target/bindings/: the optimised wasm, and the glue that pkg-template/ imports.
import { homedir } from "node:os";
import { join } from "node:path";
import { WASM_TARGET, ensureWasmTools } from "../setup/rust.mjs";
import { output, root, run, say } from "../shell.mjs";
import { whenStale } from "../stamp.mjs";
import { shrink } from "./shrink.mjs";

export const BINDINGS = "target/bindings";
export const WASM_FILE = `${BINDINGS}/lingp_bg.wasm`;

/** Panic messages name source files, and must not name this machine's folders. */
function remapPaths() {
  const prefixes = {
    [process.env.CARGO_HOME ?? join(homedir(), ".cargo")]: "/cargo",
    [`${output("rustc", ["--print", "sysroot"])}/lib/rustlib/src`]: "/rustc",
  };
  const flags = Object.entries(prefixes).map(([from, to]) => `--remap-path-prefix=${from}=${to}`);
  return ["--config", `target.${WASM_TARGET}.rustflags=${JSON.stringify(flags)}`];
}

export function buildWasm() {
  const inputs = ["Cargo.toml", "Cargo.lock", ".cargo", "src", "scripts/build/wasm.mjs", "scripts/build/shrink.mjs"];
  return whenStale({ stamp: "target/stamps/wasm", inputs, outputs: [BINDINGS] }, async () => {
    ensureWasmTools();
    say("Compiling the Rust core to wasm");
    // RUSTFLAGS would replace the flags in .cargo/config.toml, and with them SIMD.
    const env = { ...process.env, RUSTFLAGS: undefined, CARGO_ENCODED_RUSTFLAGS: undefined };
    const flags = ["--mode", "no-install", "--target", "web", "--no-pack", "--no-opt", "--profile", "wasm"];
    run("wasm-pack", ["--quiet", "build", ...flags, "--out-dir", BINDINGS, ".", "--locked", ...remapPaths()], { env });
    say("Optimising the wasm");
    await shrink(join(root, WASM_FILE));
  });
}
