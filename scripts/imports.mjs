// Finds source files that import each other. Rust allows that, and re-exports hide it.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "./shell.mjs";
import { filesUnder } from "./stamp.mjs";

/** @param {string} file */
const read = (file) => readFileSync(join(root, file), "utf8");

/** @param {string} file */
function scriptImports(file) {
  const paths = [...read(file).matchAll(/\bfrom "(\.[^"]+)"/g)].map(([, path]) => join(dirname(file), path));
  return paths.map((path) => (existsSync(join(root, path)) ? path : path.replace(/\.js$/, ".ts")));
}

/** Without comments, and without the tests at its end. @param {string} file */
const rustCode = (file) =>
  read(file)
    .replace(/^#\[(cfg\(test\)\]\nmod \w+ \{|test\]).*/ms, "")
    .replace(/\/\/.*/g, "");

/**
 * `a::{b, c::{d}}` gives `[a, b]` and `[a, c, d]`.
 * @param {string} tree
 */
function flatten(tree) {
  /** @type {(group: string, prefix: string, list: string) => string} */
  const spread = (_, prefix, list) => list.replace(/[^,]+/g, (item) => prefix + item);
  let text = tree.replace(/ as \w+|\s/g, "");
  while (text.includes("{")) text = text.replace(/([\w:]*)\{([^{}]*)\}/, spread);
  return text.split(",").flatMap((path) => (path ? [path.split("::")] : []));
}

/**
 * @param {string} file
 * @param {RegExp} statement
 */
const usedPaths = (file, statement) => [...rustCode(file).matchAll(statement)].flatMap(([, tree]) => flatten(tree));

/** @param {string} module as a path with no ending, such as "src/gp" */
const fileOf = (module) =>
  [`${module}.rs`, `${module}/mod.rs`, `${module}/lib.rs`].find((file) => existsSync(join(root, file)));

/**
 * The file that defines what this path names, if it is in the crate.
 * @param {string} module
 * @param {string[]} path
 * @returns {string | undefined}
 */
function definingFile(module, [name, ...rest]) {
  const file = fileOf(module);
  if (!file || !name || name === "*") return undefined;
  if (name === "crate") return definingFile("src", rest);
  if (name === "super") return definingFile(dirname(module), rest);
  if (name === "self") return rest.length > 0 ? definingFile(module, rest) : file;
  if (rustCode(file).includes(`mod ${name};`) && fileOf(`${module}/${name}`)) {
    return definingFile(`${module}/${name}`, rest.length > 0 ? rest : ["self"]);
  }
  const definition = new RegExp(
    `^(pub\\S* )?(const )?(struct|enum|trait|type|fn|const|static|macro_rules!) ${name}\\b`,
    "m",
  );
  if (definition.test(rustCode(file))) return file;
  const sources = usedPaths(file, /^(?:pub\S* )?use ([^;]+);/gm).filter((path) => path.length > 1);
  return sources
    .filter((path) => [name, "*"].includes(path[path.length - 1]) && path[0] !== name)
    .map((path) => definingFile(module, path.with(-1, name)))
    .find(Boolean);
}

/** A `pub use` only passes a name on. @param {string} file */
function rustImports(file) {
  const module = file.replace(/(\/mod|\/lib)?\.rs$/, "");
  const paths = [
    ...usedPaths(file, /^ *use ([^;]+);/gm),
    ...usedPaths(file, /(?<!use )\b((?:crate|super)(?:::\w+)+)/g),
  ];
  return paths.flatMap((path) => definingFile(module, path) ?? []);
}

/** Each pair once, as text. */
export function mutualImports() {
  const files = filesUnder("src", "pkg-template/src", "www/src", "scripts", "benches", "examples");
  const sources = files.filter((file) => /^src\/.*\.rs$|\.(m?js|tsx?)$/.test(file));
  const imports = new Map(
    sources.map((file) => [file, new Set((file.endsWith(".rs") ? rustImports : scriptImports)(file))]),
  );
  return [...imports].flatMap(([file, others]) =>
    [...others].filter((other) => file < other && imports.get(other)?.has(file)).map((other) => `${file} and ${other}`),
  );
}
