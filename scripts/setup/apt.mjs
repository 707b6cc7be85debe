import { fail, output, run, say, which } from "../shell.mjs";

/**
 * Installs those of these Debian packages that are missing. Without root it prints the command and stops.
 * @param {string[]} packages
 * @param {string} purpose what they provide, in words that help on any system
 */
export function ensureDebianPackages(packages, purpose) {
  const missing = packages.filter((name) => output("dpkg-query", ["-Wf", "${db:Status-Status}", name]) !== "installed");
  if (missing.length === 0) return;
  if (!which("apt-get")) fail(`Please install ${purpose}, and try again.`);

  const install = ["install", "-y", "--no-install-recommends", ...missing];
  if (process.getuid?.() !== 0) {
    fail(
      `This needs ${purpose}. Run this, and try again:\n\n  sudo sh -c 'apt-get update && apt-get ${install.join(" ")}'\n`,
    );
  }
  say(`Installing ${purpose}: ${missing.join(" ")}`);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  run("apt-get", ["update"], { env });
  run("apt-get", install, { env });
}
