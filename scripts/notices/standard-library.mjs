// The notices of Rust's standard library, which is in no lock file. They come from the toolchain's own list.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fail, output } from "../shell.mjs";

/** @param {string} html */
function plain(html) {
  return html.replace(/<[^>]*>/g, "").replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(Number(code)));
}

/**
 * The library's own dependencies, such as its allocator, as far as they are built for the target.
 * @param {string} html
 * @param {string[]} target
 */
function dependencyNotices(html, target) {
  const built = readdirSync(output("rustc", ["--print", "target-libdir", ...target]) ?? "");
  const sections = [...html.matchAll(/<h3>\S+ ([\w-]+?)-\d+\.[^<]*<\/h3>(.*?)(?=<h3>|$)/gs)];
  return sections
    .filter(([, name]) => built.some((file) => file.startsWith(`lib${name.replaceAll("-", "_")}-`)))
    .map(([, name, section]) => {
      const text = section.match(/LICENSE-MIT<\/code>.*?<pre>(.*?)<\/pre>/s)?.[1] ?? fail(`${name} has no MIT text.`);
      return { title: `Rust's standard library: ${name}`, licence: "MIT", texts: [plain(text)] };
    });
}

/**
 * @param {string[]} target rustc's flags, or none for this machine
 * @returns {import("./crates.mjs").Notice[]}
 */
export function standardLibraryNotices(target) {
  const folder = join(output("rustc", ["--print", "sysroot"]) ?? "", "share/doc/rust");
  const list = join(folder, "COPYRIGHT-library.html");
  if (!existsSync(list)) fail(`${list} is missing. The notices need a toolchain from rustup.`);
  const html = readFileSync(list, "utf8");
  const inTree = html.match(/<h2[^>]*>In-tree files<\/h2>(.*?)<h2/s)?.[1] ?? fail(`${list} lists no in-tree files.`);
  const licences = ["MIT", "Apache-2.0", "LLVM-exception", "Unicode-3.0"];
  const own = {
    title: "Rust's standard library",
    licence: "MIT OR Apache-2.0, with Unicode-3.0 for its tables, and the LLVM exception for its compiler builtins",
    texts: [
      plain(inTree).replace(/\s*\n\s*/g, "\n"),
      ...licences.map((name) => readFileSync(join(folder, "licenses", `${name}.txt`), "utf8")),
    ],
  };
  return [own, ...dependencyNotices(html, target)];
}
