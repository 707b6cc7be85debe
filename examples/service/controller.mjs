// A control service with a fixed sample period. Kill it at any moment and start it again: it carries on.
// It is no safety controller. Interlocks belong in hardware that does not depend on this process.
//
//     node examples/service/controller.mjs [plant's URL] [state file] [period in ms]
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Controller, Loop, Model } from "lingp";
import { controllerOptions, fitOptions, trainingLog } from "../plants/heaters.mjs";

const [url = "http://127.0.0.1:8710", stateFile = "controller.json", period = "200"] = process.argv.slice(2);
const periodMs = Number(period);
const options = {
  period: periodMs / 1000,
  safe: { power1: 0, power2: 0 },
  initial: { temp1: 50, temp2: 45, fuse: 110 },
};

/** The state file holds a loop, or a bare controller to start one from. */
function open() {
  const saved = existsSync(stateFile) ? JSON.parse(readFileSync(stateFile, "utf8")) : undefined;
  console.log(JSON.stringify({ isRestart: saved !== undefined }));
  if (saved?.format === "lingp loop") return Loop.fromJSON(saved, options);
  if (saved) return new Loop(Controller.fromJSON(saved), options);
  return new Loop(new Controller(Model.fit(trainingLog(), fitOptions), controllerOptions), options);
}

/**
 * Resolves to nothing where the plant does not answer in time.
 * @param {RequestInit} [init]
 * @returns {Promise<{ measured: Record<string, number>, applied: Record<string, number> } | undefined>}
 */
const ask = (init) =>
  fetch(url, { ...init, signal: AbortSignal.timeout(periodMs) })
    .then((response) => response.json())
    .catch(() => undefined);

const send = (/** @type {Record<string, number>} */ inputs) => ask({ method: "PUT", body: JSON.stringify(inputs) });

const loop = open();
loop.configure({ solver: { timeBudgetMs: periodMs / 2 } });

function save() {
  // A rename is atomic, so the file always holds a whole state.
  writeFileSync(`${stateFile}.new`, JSON.stringify(loop), { flush: true });
  renameSync(`${stateFile}.new`, stateFile);
}

const stop = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop.abort());

while (!stop.signal.aborted) {
  const { measured = { temp1: NaN, temp2: NaN }, applied } = (await ask()) ?? {};
  for (const [name, value] of Object.entries({ ...measured, ...applied })) loop.read(name, value, Date.now());
  const sample = loop.tick(Date.now());
  if (sample) {
    const { inputs, result, alerts } = sample;
    await send(inputs);
    save();
    console.log(JSON.stringify({ measured, inputs, status: result?.status, warnings: result?.warnings ?? [], alerts }));
  }
  await sleep(loop.waitMs(Date.now()), undefined, stop).catch(() => {});
}
await send(loop.suspend());
save();
