// Writes pkg-template/src/generated-types.ts anew, by the Rust test that fails when it is stale, and from that Python's.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureNodeModules } from "./setup/node-modules.mjs";
import { ensureRust } from "./setup/rust.mjs";
import { root, run } from "./shell.mjs";

ensureRust();
// Optimising the crate's tests would take minutes.
const env = { ...process.env, CARGO_PROFILE_DEV_OPT_LEVEL: "0", LINGP_WRITE_TYPES: "1" };
run("cargo", ["test", "--locked", "--lib", "bindings::typescript"], { env });

ensureNodeModules();
const { PYTHON_TYPES, pythonTypes } = await import("./types/python.mjs");
writeFileSync(join(root, PYTHON_TYPES), pythonTypes());
