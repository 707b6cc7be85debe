// src/ → target/bindings/: the optimised wasm, and the glue that pkg-template/ imports.
import { homedir } from "node:os";
import { join } from "node:path";
import { WASM_TARGET, ensureWasmTools } from "../setup/rust.mjs";
import { npmBin, output, run, say } from "../shell.mjs";
import { whenStale } from "../stamp.mjs";

export const BINDINGS = "target/bindings";
export const WASM_FILE = `${BINDINGS}/lingp_bg.wasm`;
const WASM_OPT_FLAGS = ["-O1", "--strip-producers"];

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
  const inputs = ["Cargo.toml", "Cargo.lock", ".cargo", "build.rs", "src", "scripts/build/wasm.mjs"];
  return whenStale({ stamp: "target/stamps/wasm", inputs, outputs: [BINDINGS] }, () => {
    ensureWasmTools();
    say("Compiling the Rust core to wasm");
    // RUSTFLAGS would replace the flags in .cargo/config.toml, and with them SIMD.
    const env = { ...process.env, RUSTFLAGS: undefined, CARGO_ENCODED_RUSTFLAGS: undefined };
    const flags = ["--mode", "no-install", "--target", "web", "--no-pack", "--no-opt", "--profile", "wasm"];
    run("wasm-pack", ["--quiet", "build", ...flags, "--out-dir", BINDINGS, ".", "--locked", ...remapPaths()], { env });
    say("Optimising the wasm");
    // wasm-pack would download a wasm-opt of its own.
    run(npmBin("wasm-opt"), [...WASM_OPT_FLAGS, WASM_FILE, "--output", WASM_FILE]);
  });
}
