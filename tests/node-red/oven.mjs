// The examples' first heater as a device on a broker, in real time. It goes on whether Node-RED is there or not.
import { createPlant } from "../../examples/plants/heaters.mjs";
import { lingp } from "../support/installed.mjs";

export const PERIOD = 0.1;

/** Its reading goes out as text with a decimal comma, several times a period, while `sensorWorks`. */
export function startOven(t, broker, { reading = "oven/temp", command = "oven/heater/set" } = {}) {
  const plant = createPlant();
  const oven = { power: 0, sensorWorks: true, hottest: 0, temp: () => plant.state.temp1 };
  let steppedTo = performance.now();
  function catchUp() {
    for (; steppedTo + 1000 * PERIOD <= performance.now(); steppedTo += 1000 * PERIOD) {
      plant.apply({ power1: oven.power, power2: 0 });
      oven.hottest = Math.max(oven.hottest, oven.temp());
    }
  }
  const stopListening = broker.listen(({ topic, text }) => {
    if (topic !== command) return;
    catchUp();
    oven.power = Number(text);
  });
  const timer = setInterval(() => {
    catchUp();
    if (oven.sensorWorks) broker.publish(reading, plant.measure().temp1.toFixed(2).replace(".", ","));
  }, 250 * PERIOD);
  t.after(() => {
    stopListening();
    clearInterval(timer);
  });
  return oven;
}

/** A log of that heater. The other one is a measured disturbance, where one is asked for. */
export function ovenLog(withNeighbour = false) {
  const range = { min: 0, max: 100, hold: 10 };
  const { heater, neighbour } = lingp.excitation({ rows: 300, seed: 1, inputs: { heater: range, neighbour: range } });
  const plant = createPlant();
  const temp = heater.map((power1, row) => {
    const { temp1 } = plant.measure();
    plant.apply({ power1, power2: withNeighbour ? neighbour[row] : 0 });
    return temp1;
  });
  return withNeighbour ? { heater, neighbour, temp } : { heater, temp };
}

export function ovenModel(withNeighbour = false) {
  const signals = { inputs: ["heater"], outputs: ["temp"], disturbances: withNeighbour ? ["neighbour"] : [] };
  return lingp.Model.fit(ovenLog(withNeighbour), { ...signals, lags: 2, kernel: "squaredExponential", mean: "linear" });
}

/** Resolves when a run of plans has held the oven at this temperature. */
export function settlesAt(broker, oven, temperature) {
  let held = 0;
  return broker.next("seen/plan", () => (held = Math.abs(oven.temp() - temperature) < 1 ? held + 1 : 0) >= 20);
}
