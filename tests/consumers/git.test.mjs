import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { root } from "../../scripts/shell.mjs";
import { assertBothEntries, copyProject, runNode } from "./support.mjs";

/** Git's own variables, as a hook or a rebase sets them, would point these commands at the checkout. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_")));
const git = (cwd, ...args) => execFileSync("git", args, { cwd, env, encoding: "utf8" });

/** A repository of the files as they are now, committed or not. */
function snapshot(repository) {
  const files = git(root, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter((file) => file && existsSync(join(root, file)))) {
    cpSync(join(root, file), join(repository, file));
  }
  git(repository, "init", "--quiet", "--initial-branch=main");
  git(repository, "add", "--all");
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

test("npm install from a git URL builds the package", (t) => {
  const folder = mkdtempSync(join(tmpdir(), "lingp-git-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  const url = `git+${pathToFileURL(snapshot(join(folder, "repository")))}`;
  const cwd = copyProject(join(folder, "project"));
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ private: true, type: "module" }));

  // A lasting target folder saves compiling the dependencies in every run.
  const CARGO_TARGET_DIR = join(root, "target/git-install");
  execFileSync("npm", ["install", "--prefer-offline", url], { cwd, env: { ...env, CARGO_TARGET_DIR } });
  assertBothEntries(runNode(cwd, "node.js"));
});
