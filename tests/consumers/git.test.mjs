import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { BINDINGS } from "../../scripts/build/wasm.mjs";
import { ensureRuntimes } from "../../scripts/setup/runtimes.mjs";
import { root } from "../../scripts/shell.mjs";
import { filesUnder } from "../../scripts/stamp.mjs";
import { assertBothEntries, copyProject, runNode } from "./support.mjs";

/** Git's own variables, as a hook or a rebase sets them, would point these commands at the checkout. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_")));
const git = (cwd, ...args) => execFileSync("git", args, { cwd, env, encoding: "utf8" });

/** A repository of the files as they are now, committed or not, and of these ignored ones. */
function snapshot(repository, ignored) {
  const files = git(root, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of [...files, ...ignored].filter((file) => file && existsSync(join(root, file)))) {
    cpSync(join(root, file), join(repository, file));
  }
  git(repository, "init", "--quiet", "--initial-branch=main");
  git(repository, "add", "--all", "--force");
  git(
    repository,
    "-c",
    "user.name=Test",
    "-c",
    "user.email=test@example.com",
    "commit",
    "--no-gpg-sign",
    "-m",
    "Snapshot",
  );
  return repository;
}

function assertInstalls(t, { command, manifest = () => ({}), ignored = [] }) {
  const folder = mkdtempSync(join(tmpdir(), "lingp-git-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  const repository = snapshot(join(folder, "repository"), ignored);
  const url = `git+${pathToFileURL(repository)}`;
  const resolved = `${url}#${git(repository, "rev-parse", "HEAD").trim()}`;
  const cwd = copyProject(join(folder, "project"));
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ private: true, type: "module", ...manifest(resolved) }));

  // A lasting target folder saves compiling the dependencies in every run.
  const CARGO_TARGET_DIR = join(root, "target/git-install");
  const [program, ...args] = command;
  execFileSync(program, [...args, "--prefer-offline", url], {
    cwd,
    env: { ...env, CARGO_TARGET_DIR },
    encoding: "utf8",
  });
  assertBothEntries(runNode(cwd, "node.js"));
}

test("npm install from a git URL builds the package", (t) => {
  assertInstalls(t, { command: ["npm", "install"] });
});

test("so does pnpm, once it is allowed to", (t) => {
  const pnpm = join(ensureRuntimes(), "node_modules/.bin/pnpm");
  assertInstalls(t, {
    command: [pnpm, "add", "--store-dir=../store", "--config.update-notifier=false"],
    manifest: (resolved) => ({ pnpm: { onlyBuiltDependencies: [`lingp@${resolved}`] } }),
    // The same script compiles the core under either, and once is enough.
    ignored: filesUnder(BINDINGS, "target/stamps/wasm"),
  });
});
