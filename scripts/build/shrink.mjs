// Makes the wasm small with binaryen, the library behind wasm-opt.
//
// A panic's message and location go nowhere in wasm, yet they are a fifteenth of its size. So every check stays, and a
// failed one traps at once. To see where, repeat the call natively.
import { readFileSync, writeFileSync } from "node:fs";

const PANIC_PATH =
  /^(core|std)\b.*::(panicking::|slice_index_fail|slice_error_fail|(unwrap|expect)_failed|len_mismatch_fail|panic_already_)/;
/** Clarabel calls these only when it is verbose, which it never is. */
const VERBOSE_PATH =
  /^clarabel::.*::(_print_conedims_by_type|_exp_str_reformat|print_settings)\b|time::Duration as .*Debug/;
/** And these only for exponential and power cones, which no subproblem has. */
const UNUSED_CONES = /clarabel::.*::nonsymmetric_common::/;
/** What Rust's target enables. */
const FEATURES = /** @type {const} */ ([
  "SIMD128",
  "MutableGlobals",
  "NontrappingFPToInt",
  "SignExt",
  "BulkMemory",
  "BulkMemoryOpt",
  "ReferenceTypes",
  "CallIndirectOverlong",
  "Multivalue",
]);

/** @param {string} path a module that still has its functions' names */
export async function shrink(path) {
  const { default: binaryen } = await import("binaryen");
  const bytes = readFileSync(path);
  const original = binaryen.readBinary(bytes);
  // @ts-expect-error binaryen's declarations have this under its former name.
  const { offset, data } = original.getDataSegmentInfo(original.getDataSegment(".rodata"));
  const constants = bytes.indexOf(Buffer.from(data));
  unifyLocations(bytes.subarray(constants, constants + data.byteLength), offset);

  const module = binaryen.readBinary(bytes);
  module.setFeatures(FEATURES.map((name) => binaryen.Features[name]).reduce((all, feature) => all | feature));
  for (let index = 0; index < module.getNumFunctions(); index++) {
    const func = module.getFunctionByIndex(index);
    const { name, body } = binaryen.getFunctionInfo(func);
    const isUnneeded = [PANIC_PATH, VERBOSE_PATH, UNUSED_CONES].some((path) => path.test(name));
    // @ts-expect-error binaryen's declarations lack this.
    if (body && isUnneeded) binaryen.Function.setBody(func, module.unreachable());
  }
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(1);
  // Kept apart and sorted by name, the copies of a generic function lie side by side, where gzip finds them.
  binaryen.setOneCallerInlineMaxSize(20);
  module.optimize();
  module.runPasses(["reorder-functions-by-name", "strip-producers"]);
  writeFileSync(path, module.emitBinary());
}

/**
 * Makes every source location a copy of the first, and blanks the other files' names. A location is four 32-bit
 * words: the address and length of a file's name, which ends in ".rs" and a zero byte, then a line and a column.
 * @param {Buffer} constants
 * @param {number} address where they lie in memory
 */
function unifyLocations(constants, address) {
  const original = Buffer.from(constants);
  const locations = [];
  for (let at = 0; at + 16 <= original.length; at += 4) {
    const start = original.readUInt32LE(at) - address;
    const end = start + original.readUInt32LE(at + 4);
    if (start >= 0 && end - start < 300 && /^[\w/.+-]+\.rs\0$/.test(original.toString("latin1", start, end + 1)))
      locations.push({ at, start, end });
  }
  for (const { at, start, end } of locations) {
    original.copy(constants, at, locations[0].at, locations[0].at + 16);
    if (start !== locations[0].start) constants.fill("_", start, end);
  }
}
