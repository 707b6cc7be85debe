// A local git repository of this checkout, to install from.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/shell.mjs";

/** Git's own variables, as a hook or a rebase sets them, would point these commands at the checkout. */
export const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_")));
export const git = (cwd, ...args) => execFileSync("git", args, { cwd, env, encoding: "utf8" });

/** A repository of the files as they are now, committed or not, and of these ignored ones. */
export function snapshot(repository, ignored = []) {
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
