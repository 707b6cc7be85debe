// A control service with a fixed sample period. Kill it at any moment and start it again: it carries on.
// It is no safety controller. Interlocks belong in hardware that does not depend on this process.
//
//     node examples/service/controller.mjs [plant's URL] [state file] [period in ms]
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Controller, Model } from "lingp";
import { controllerOptions, fitOptions, request, trainingLog } from "../plants/heaters.mjs";

const [url = "http://127.0.0.1:8710", stateFile = "controller.json", period = "200"] = process.argv.slice(2);
const periodMs = Number(period);

const isRestart = existsSync(stateFile);
const controller = isRestart
  ? Controller.fromJSON(JSON.parse(readFileSync(stateFile, "utf8")))
  : new Controller(Model.fit(trainingLog(), fitOptions), controllerOptions);
controller.configure({ solver: { timeBudgetMs: periodMs / 2 } });
console.log(JSON.stringify({ isRestart }));

/**
 * Resolves to nothing where the plant does not answer in time.
 * @param {RequestInit} [init]
 * @returns {Promise<{ measured: Record<string, number>, applied: Record<string, number> } | undefined>}
 */
const ask = (init) =>
  fetch(url, { ...init, signal: AbortSignal.timeout(periodMs) })
    .then((response) => response.json())
    .catch(() => undefined);

for (;;) {
  // Waiting for a multiple of the period keeps the samples from drifting, and skips those that were missed.
  await sleep(periodMs - (performance.now() % periodMs) + 1);
  const { measured = { temp1: NaN, temp2: NaN }, applied } = (await ask()) ?? {};
  const { inputs, status, warnings } = controller.step({ ...request(measured), applied });
  await ask({ method: "PUT", body: JSON.stringify(inputs) });

  // A rename is atomic, so the file always holds a whole state.
  writeFileSync(`${stateFile}.new`, JSON.stringify(controller), { flush: true });
  renameSync(`${stateFile}.new`, stateFile);
  console.log(JSON.stringify({ measured, inputs, status, warnings }));
}
