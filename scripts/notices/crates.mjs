// The crates that are linked into the wasm or the wheel, and their notices.
import { readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { WASM_TARGET, ensureCargoTool, ensureRust } from "../setup/rust.mjs";
import { fail, output } from "../shell.mjs";

/** @typedef {{ title: string, licence: string, texts: string[] }} Notice */

/** Where a crate keeps the notices of code that it ports. cargo-bundle-licenses reads only its own licence. */
const FURTHER_NOTICES = /^(copyright|notices?|third[-_]?party.*)(\.(md|txt))?$|^licen[cs]e.*third/i;

/** @param {string[]} args */
function cargo(...args) {
  return output("cargo", args, { maxBuffer: 2 ** 28 }) ?? fail(`\`cargo ${args.join(" ")}\` failed.`);
}

/** What tells cargo which build is meant. */
export const WASM_BUILD = ["--target", WASM_TARGET];
export const WHEEL_BUILD = [
  "--features=python",
  ...["x86_64-unknown-linux-gnu", "aarch64-apple-darwin", "x86_64-pc-windows-msvc"].map((it) => `--target=${it}`),
];

/** Each as its name and version. Macros, build scripts and tests leave no crate in a build. @param {string[]} build */
export function cratesIn(build) {
  ensureRust();
  const tree = cargo("tree", "--locked", ...build, "--edges=normal,no-proc-macro", "--prefix=none");
  const crates = [...tree.matchAll(/^(\S+) v(\S+)/gm)].map(([, name, version]) => `${name} ${version}`);
  return [...new Set(crates.filter((crate) => crate !== crates[0]))].sort();
}

/** @param {string[]} build @returns {Notice[]} */
export function crateNotices(build) {
  const crates = cratesIn(build);
  ensureCargoTool({ crate: "cargo-bundle-licenses", version: "5.0.0", flags: ["--locked", "--debug"] });
  /** @type {{ package_name: string, package_version: string, license: string, licenses: { text: string }[] }[]} */
  const bundled = JSON.parse(
    cargo("bundle-licenses", "--format=json", "--prefer=MIT", "--features=python"),
  ).third_party_libraries;
  /** @type {{ name: string, version: string, manifest_path: string }[]} */
  const packages = JSON.parse(cargo("metadata", "--locked", "--format-version=1", "--all-features")).packages;

  return crates.map((title) => {
    const found = bundled.find((crate) => `${crate.package_name} ${crate.package_version}` === title);
    const manifest = packages.find(({ name, version }) => `${name} ${version}` === title)?.manifest_path;
    const own = found?.licenses.map(({ text }) => text) ?? [];
    if (!found || !manifest || own.length === 0 || own.includes("NOT FOUND")) fail(`${title} has no licence text.`);
    const files = readdirSync(dirname(manifest)).filter((name) => FURTHER_NOTICES.test(name));
    const further = files.sort().map((name) => readFileSync(join(dirname(manifest), name), "utf8"));
    return { title, licence: found.license, texts: [...own, ...further] };
  });
}
