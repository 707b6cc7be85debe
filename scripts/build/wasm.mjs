// src/ → target/bindings/: the optimised wasm, and the glue that pkg-template/ imports.
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { WASM_TARGET, ensureWasmTools } from "../setup/rust.mjs";
import { npmBin, output, root, run, say } from "../shell.mjs";
import { whenStale } from "../stamp.mjs";

export const BINDINGS = "target/bindings";
export const WASM_FILE = `${BINDINGS}/lingp_bg.wasm`;
/**
 * Inner loops are made of iterators and of functions marked `#[inline]`, which are still inlined. Other functions are
 * inlined only if they are tiny, and unrolling loops of unknown length is left to the engine. The loops that count
 * are vectorised by hand, and the compiler would only make the others larger. Passes that copy code to save a branch
 * or a load are off too: the engine optimises the wasm again. Short loops of a fixed length must stay unrolled, which
 * is worth a tenth of a step.
 */
const LLVM_FLAGS = [
  "-inline-threshold=45",
  "-inlinehint-threshold=225",
  "-vectorize-loops=false",
  "-vectorize-slp=false",
  "-unroll-allow-peeling=false",
  "-unroll-runtime=false",
  "-unroll-allow-partial=false",
  "-unroll-threshold=60",
  "-inline-cold-callsite-threshold=10",
  "-inlinecold-threshold=10",
  "-disable-lsr",
  "-tail-dup-size=0",
  "-enable-pre=false",
  "-enable-load-pre=false",
  "-replexitval=never",
  "-callsite-splitting-duplication-threshold=0",
  "-enable-unswitch-cost-multiplier",
  "-jump-threading-threshold=2",
];
/**
 * Kept apart and sorted by name, the copies of a generic function lie side by side, where gzip finds them. A second
 * round of passes saves 3 KB more.
 */
const WASM_OPT_FLAGS = [
  "-Os",
  "-Os",
  "--one-caller-inline-max-function-size=20",
  "--reorder-functions-by-name",
  "--strip-producers",
];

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
    const targetDir = resolve(root, process.env.CARGO_TARGET_DIR ?? "target");
    // Beside an rlib, as wasm-pack builds it, cargo would leave out link-time optimisation.
    const what = ["--lib", "--crate-type", "cdylib", "--target", WASM_TARGET, "--profile", "wasm"];
    const llvm = LLVM_FLAGS.map((flag) => `-Cllvm-args=${flag}`);
    const how = ["--quiet", "--locked", "--target-dir", targetDir, ...remapPaths()];
    run("cargo", ["rustc", ...what, ...how, "--", ...llvm], { env });
    run("wasm-bindgen", ["--target", "web", "--out-dir", BINDINGS, join(targetDir, WASM_TARGET, "wasm/lingp.wasm")]);
    say("Optimising the wasm");
    run(npmBin("wasm-opt"), [...WASM_OPT_FLAGS, WASM_FILE, "--output", WASM_FILE]);
  });
}
