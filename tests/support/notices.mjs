import assert from "node:assert/strict";
import { WASM_BUILD, cratesIn } from "../../scripts/notices/crates.mjs";

/** The Markdown has a notice for each crate in this wasm, for no other, and for Rust's standard library. */
export function assertNotices(markdown, wasm) {
  const sections = new Map(
    [...markdown.matchAll(/^## (.+)\n\n.+\n\n((?:````text\n[^]+?\n````\n+)+)/gm)].map((m) => m.slice(1)),
  );
  const crates = [...sections.keys()].filter((title) => !title.startsWith("Rust's standard library"));
  assert.deepEqual(crates, cratesIn(WASM_BUILD), "The notices are not those of Cargo.lock. Run `npm run notices`.");
  for (const [title, text] of sections) assert.match(text, /permission|redistribution/i, `${title} has no licence`);

  // Apart from what cargo says: the wasm's panic messages name the folders of crates.
  const named = [...wasm.toString("latin1").matchAll(/\/cargo\/registry\/src\/[^/]+\/([\w-]+?)-(\d+\.[^/]+)\//g)];
  assert.notEqual(named.length, 0);
  for (const [, name, version] of named) {
    assert.ok(sections.has(`${name} ${version}`) || sections.has(`Rust's standard library: ${name}`), name);
  }

  const of = (name) => sections.get(crates.find((title) => title.startsWith(`${name} `)));
  assert.match(of("amd"), /Timothy A\. Davis/);
  assert.match(of("basin"), /L-BFGS-B.*Copyright \(c\) 2011, Ciyou Zhu/s);
  assert.match(sections.get("Rust's standard library"), /The Rust Project Developers/);
  assert.ok(sections.has("Rust's standard library: dlmalloc"));
}
