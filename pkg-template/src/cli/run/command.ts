// `lingp run`: the process around a loop, with its timer and its ways of ending.
import { createInterface } from "node:readline";
import { Loop } from "../../index.js";
import { type Command, misuse } from "../command.js";
import { EXIT, type ExitCode, within } from "../failure.js";
import { printJson } from "../terminal.js";
import { readConfig } from "./config.js";
import { Host } from "./host.js";
import { StateFile } from "./state.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
/** A longer timer would fire at once. */
const LONGEST_WAIT_MS = 2 ** 31 - 1;

/** Resolves to why it has ended. */
function serve(host: Host): Promise<string> {
  const lines = createInterface({ input: process.stdin, terminal: false, crlfDelay: Infinity });
  let timer: NodeJS.Timeout | undefined;
  let hasEnded = false;
  return new Promise<string>((resolve, reject) => {
    function end(settle: () => void): void {
      if (hasEnded) return;
      hasEnded = true;
      clearTimeout(timer);
      settle();
      lines.close();
      process.stdin.destroy();
    }
    function turn(work: () => unknown): void {
      if (hasEnded) return;
      try {
        work();
        const { waitMs } = host;
        clearTimeout(timer);
        if (waitMs !== undefined) timer = setTimeout(turn, Math.min(waitMs, LONGEST_WAIT_MS), () => host.tick());
      } catch (error) {
        end(() => reject(error));
      }
    }
    const endFor = (reason: string) => () => end(() => resolve(reason));
    lines.on("line", (line) => turn(() => host.take(line)));
    lines.on("close", endFor("end of input")).on("error", endFor("end of input"));
    process.stdout.on("error", endFor("end of output"));
    // They stay, so that a second signal cannot come between the first and the safe values.
    for (const signal of SIGNALS) process.on(signal, endFor(signal));
    turn(() => {});
  });
}

async function run(path: string): Promise<ExitCode> {
  const config = readConfig(path);
  const state = new StateFile(config);
  const fresh = within(path, () => new Loop(config.controller, config.loopOptions));
  try {
    const host = new Host(state.open() ?? fresh, state, config.followsInput);
    host.stop(await serve(host));
    return EXIT.ok;
  } catch (error) {
    // The loop may be past asking, and the plant may still have a command from before a kill.
    printJson({ event: "stop", time: Date.now(), inputs: config.loopOptions.safe, reason: "error" });
    throw error;
  }
}

export const runCommand: Command = {
  name: "run",
  usage: "lingp run CONFIG",
  summary: "Controls a plant, with readings and commands as lines of JSON",
  details: `CONFIG is a JSON file such as:
  {
    "model": "model.json",
    "controller": { "inputs": { "heater": { "min": 0, "max": 100 } } },
    "loop": { "safe": { "heater": 0 }, "initial": { "temp": 45 } }
  }
With "autotune": true in place of the model, it probes the plant first. Then "controller" names
the inputs and the outputs, and "loop" needs a "period" in seconds.

Standard input takes lines such as:
  {"read": {"temp": 44.2}}        a reading, or what an input really is
  {"schedule": {"temp": 50}}      a new reference, forecast or parameter
  {"mode": "manual"}              auto, manual or off
  {"manual": {"heater": 20}}      an input's value in manual mode
  {"configure": {"caution": 2}}   changes to the controller's options
Every line on standard output has "inputs" to send to the plant:
  {"event": "sample", "time": 1700000000000, "mode": "auto", "inputs": {"heater": 31.5}, ...}

The state is saved beside CONFIG, and a new start resumes from it. On a signal, or at the end of
the input, the last line has the safe values. It is no safety controller.`,
  flags: {},
  examples: ["sensor | lingp run oven.json | heater", `echo '{"read": {"temp": 44.2}}' | lingp run oven.json`],
  run({ files }) {
    if (files.length !== 1 || files[0] === "-") throw misuse('Name one configuration file. See "lingp run --help".');
    return run(files[0]);
  },
};
