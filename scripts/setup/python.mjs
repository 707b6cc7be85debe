import { join } from "node:path";
import { cacheDir, output, prependToPath, run, say } from "../shell.mjs";
import { digest, whenStale } from "../stamp.mjs";
import { ensureDebianPackages } from "./apt.mjs";

const venv = join(cacheDir, "venv");

/**
 * Puts a virtual environment with these requirements first on the PATH, as `python3` and `python`.
 * @param {string} requirements a path in the checkout
 */
export async function ensurePython(requirements) {
  const python = join(venv, "bin", "python3");
  if (output(python, ["-m", "pip", "--version"]) === undefined) {
    if (output("python3", ["-c", "import ensurepip"]) === undefined)
      ensureDebianPackages(["python3-venv"], "Python 3 with venv");
    say(`Creating a Python environment in ${venv}`);
    run("python3", ["-m", "venv", "--clear", venv]);
  }
  await whenStale({ stamp: join(venv, "stamps", digest([requirements])), inputs: [requirements] }, () => {
    say(`Installing ${requirements} into ${venv}`);
    run(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", requirements]);
  });
  prependToPath(join(venv, "bin"));
}
