// The simulators' own Python environment. Their versions are pinned, so they cannot share the other benchmarks'.
import { join } from "node:path";
import { ensureDebianPackages } from "../../scripts/setup/apt.mjs";
import { cacheDir, fail, output, run, say } from "../../scripts/shell.mjs";
import { whenStale } from "../../scripts/stamp.mjs";

const REQUIREMENTS = "benches/simulators/requirements.txt";
const venv = join(cacheDir, "simulators", "venv");

/** The path of a Python that has the simulators. `LINGP_SIMULATORS_PYTHON` names a ready one. */
export async function simulatorsPython() {
  if (process.env.LINGP_SIMULATORS_PYTHON) return process.env.LINGP_SIMULATORS_PYTHON;
  const python = join(venv, "bin", "python3");
  if (output(python, ["-m", "pip", "--version"]) === undefined) {
    const base = ["python3.11", "python3"].find((name) => output(name, ["--version"])?.startsWith("Python 3.11."));
    if (!base) fail("The simulators need Python 3.11. Put `python3.11` on the PATH, or set LINGP_SIMULATORS_PYTHON.");
    if (output(base, ["-c", "import ensurepip"]) === undefined)
      ensureDebianPackages(["python3.11-venv"], "Python 3.11 with venv");
    say(`Creating a Python environment in ${venv}`);
    run(base, ["-m", "venv", "--clear", venv]);
  }
  await whenStale({ stamp: join(venv, "stamp"), inputs: [REQUIREMENTS] }, () => {
    say(`Installing ${REQUIREMENTS} into ${venv}`);
    run(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps", "-r", REQUIREMENTS]);
  });
  return python;
}
