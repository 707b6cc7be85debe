// `npm run notices` writes the notices of the wasm and of the wheel. They are committed, so that a build needs no tool.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { WASM_BUILD, WHEEL_BUILD, crateNotices } from "./notices/crates.mjs";
import { standardLibraryNotices } from "./notices/standard-library.mjs";
import { root, say } from "./shell.mjs";

/** @param {string} text */
const fenced = (text) => `\`\`\`\`text\n${text.replace(/[ \t\r]+$/gm, "").replace(/^\n+|\n+$/g, "")}\n\`\`\`\``;

/** @param {string} file @param {string} what @param {import("./notices/crates.mjs").Notice[]} notices */
function write(file, what, notices) {
  const head = `# Notices for lingp's ${what}

It is linked from the Rust crates below. Where one offers a choice that includes the MIT licence, that is taken.
\`npm run notices\` generates this file.`;
  const blocks = notices.flatMap(({ title, licence, texts }) => [`## ${title}`, licence, ...texts.map(fenced)]);
  writeFileSync(join(root, file), `${[head, ...blocks].join("\n\n")}\n`);
  say(`${file} has ${notices.length} notices.`);
}

write("THIRD-PARTY-NOTICES.md", "WebAssembly", [...crateNotices(WASM_BUILD), ...standardLibraryNotices(WASM_BUILD)]);
write("python/THIRD-PARTY-NOTICES.md", "native Python module", [
  ...crateNotices(WHEEL_BUILD),
  ...standardLibraryNotices([]),
]);
