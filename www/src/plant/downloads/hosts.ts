// Three ways to leave the controller running on a plant. Each hosts a Loop, which falls back on the safe values.
import type { LoopOptions } from "lingp/slim";
import { hasDaily, lastingOf } from "../loop/timetable.ts";
import type { Loop, Numbers } from "../loop/trial.ts";
import { type PlantModel, namesOf } from "../model/plant-model.ts";
import { javascript, python } from "./literal.ts";
import { MODEL_FILE } from "./snippet.ts";

export const CONTROLLER_FILE = "controller.json";
export const HOST_FILES = { command: "plant.json", python: "run.py", javascript: "run.mjs" };

export interface Hosting {
  model: PlantModel;
  loop: Loop;
  period: number;
  safe: Numbers;
}

function loopOptions({ model, loop: { request }, period, safe }: Hosting): LoopOptions {
  const tables = Object.entries({ ...request.reference, ...request.disturbances, ...request.parameters });
  const lasting = tables.map(([name, table]) => [name, lastingOf(table)] as const);
  const ofKind = (kind: string) => Object.fromEntries(lasting.filter(([, value]) => typeof value === kind));
  const [initial, daily] = [ofKind("number"), ofKind("object")] as [LoopOptions["initial"], LoopOptions["daily"]];
  // Nobody gets this far with an unfit model without having chosen to.
  const allowUnfit = model.info.verdict.grade === "unfit" || undefined;
  return { period, safe, initial, daily: hasDaily(request) ? daily : undefined, allowUnfit };
}

/** Made-up readings could drive a real plant, so there are none. */
const noReadings = ({ model: { info } }: Hosting) =>
  Object.fromEntries([...namesOf(info, "output"), ...namesOf(info, "disturbance")].map((name) => [name, null]));

export function commandConfig(hosting: Hosting): string {
  return JSON.stringify({ model: MODEL_FILE, controller: hosting.loop.options, loop: loopOptions(hosting) }, null, 2);
}

export function pythonProgram(hosting: Hosting): string {
  const { allowUnfit, ...options } = loopOptions(hosting);
  const stated = Object.entries({ ...options, allow_unfit: allowUnfit });
  const keywords = stated.filter(([, value]) => value !== undefined);
  return `# Save this beside ${CONTROLLER_FILE}, fill in the two functions, and run: python ${HOST_FILES.python}
import signal
import sys
import time
from pathlib import Path

import lingp


def measure() -> dict[str, float | None]:
    """Read your sensors here. While an output has no value, the safe values are sent."""
    return ${python(noReadings(hosting), "    ")}


def send(inputs: dict[str, float]) -> None:
    """Set your actuators here."""
    print(inputs, flush=True)


loop = lingp.Loop(
    lingp.Controller.from_json(Path(__file__).with_name("${CONTROLLER_FILE}").read_bytes()),
${keywords.map(([keyword, value]) => `    ${keyword}=${python(value, "    ")},`).join("\n")}
)

signal.signal(signal.SIGTERM, lambda *_: sys.exit())
try:
    while True:
        for name, value in measure().items():
            loop.read(name, value)
        if sample := loop.tick():
            send(sample.inputs)
            for alert in sample.alerts:
                print(alert.message, file=sys.stderr)
        time.sleep(loop.wait_ms() / 1000)
except KeyboardInterrupt:
    pass
finally:
    send(loop.suspend())
`;
}

export function javascriptProgram(hosting: Hosting): string {
  return `// Save this beside ${CONTROLLER_FILE}, fill in the two functions, and run: node ${HOST_FILES.javascript}
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Controller, Loop } from "lingp";

/** Read your sensors here. While an output has no value, the safe values are sent. */
async function measure() {
  return ${javascript(noReadings(hosting), "  ")};
}

/** Set your actuators here. */
async function send(inputs) {
  console.log(JSON.stringify(inputs));
}

const controller = Controller.fromJSON(readFileSync(new URL("${CONTROLLER_FILE}", import.meta.url), "utf8"));
const loop = new Loop(controller, ${javascript(loopOptions(hosting))});

const stop = new AbortController();
for (const name of ["SIGINT", "SIGTERM"]) process.on(name, () => stop.abort());
try {
  while (!stop.signal.aborted) {
    for (const [name, value] of Object.entries(await measure())) loop.read(name, value, Date.now());
    const sample = loop.tick(Date.now());
    if (sample) {
      await send(sample.inputs);
      for (const { message } of sample.alerts) console.error(message);
    }
    await sleep(loop.waitMs(Date.now()), undefined, stop).catch(() => {});
  }
} finally {
  await send(loop.suspend());
}
`;
}
