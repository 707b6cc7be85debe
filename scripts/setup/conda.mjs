import { rmSync } from "node:fs";
import { output, say, which } from "../shell.mjs";

const TIME_LIMIT_S = 180;

/**
 * Tries to install a package of conda-forge, if there is a client for that. The caller checks what came of it.
 * @param {string} spec such as "wasm-pack=0.14.0"
 * @param {string} prefix
 */
export function installFromConda(spec, prefix) {
  const conda = which("micromamba", "mamba", "conda");
  if (!conda) return;
  say(`Installing ${spec} from conda-forge into ${prefix}`);
  // An install that was cut short would block this one.
  rmSync(prefix, { recursive: true, force: true });
  const from = ["--override-channels", "--channel", "conda-forge", spec];
  output(conda, ["create", "--yes", "--quiet", "--prefix", prefix, ...from], {
    timeout: TIME_LIMIT_S * 1000,
    killSignal: "SIGKILL",
  });
}
