// A week of heating a room: the controller with and without its battery, against a thermostat of equal comfort.
// Then the same with a heat pump that is only on or off.
import { Controller, Model } from "lingp";
import * as room from "./plants/room.mjs";

const DAYS = 7;

/**
 * The week's bill, and its discomfort: degree-hours outside the comfort band.
 * @param {(plant: ReturnType<typeof room.createPlant>) => Record<string, number>} decide
 */
function week(decide) {
  const plant = room.createPlant(2);
  let [bill, discomfort] = [0, 0];
  for (let day = 0; day < DAYS; day++) {
    let peak = 0;
    for (let hour = 0; hour < 24; hour++) {
      const { price } = room.conditions(plant.state.hour);
      const drawn = plant.apply(decide(plant));
      const { coldest, warmest } = room.conditions(plant.state.hour);
      bill += price * drawn;
      peak = Math.max(peak, drawn);
      discomfort += Math.max(0, coldest - plant.state.temp, plant.state.temp - warmest);
    }
    bill += room.PEAK_PRICE * peak;
  }
  return { bill, discomfort };
}

/**
 * How far the room is below a target that lies `margin` above the comfort limit, and rises `lead` hours early.
 * @param {ReturnType<typeof room.createPlant>} plant
 * @param {number} margin
 * @param {number} lead
 */
function shortfall(plant, margin, lead) {
  const { hour } = plant.state;
  return (
    Math.max(room.conditions(hour + 1).coldest, room.conditions(hour + lead).coldest) + margin - plant.measure().temp
  );
}

/**
 * A modulating thermostat.
 * @param {number} margin
 * @param {number} lead
 */
function thermostat(margin, lead) {
  return week((plant) => ({ heat: Math.min(room.MAX_HEAT, Math.max(0, 2 + 1.5 * shortfall(plant, margin, lead))) }));
}

/**
 * The same for a heat pump that is on or off, with a hysteresis of `band` to each side.
 * @param {number} margin
 * @param {number} lead
 * @param {number} band
 */
function switchingThermostat(margin, lead, band) {
  let isOn = false;
  return week((plant) => {
    const lack = shortfall(plant, margin, lead);
    if (Math.abs(lack) > band) isOn = lack > 0;
    return { heat: isOn ? room.MAX_HEAT : 0 };
  });
}

const model = Model.fit(room.trainingLog(), room.fitOptions);
const controller = new Controller(model, room.controllerOptions);
const control = () => week((plant) => room.actions(controller.step(room.request(plant))));
const withBattery = control();
controller.configure({ variables: { charge: { max: 0 }, discharge: { max: 0 } } });
controller.reset();
const withoutBattery = control();

controller.configure({ inputs: { heat: { levels: [0, room.MAX_HEAT] } } });
controller.reset();
const onAndOff = control();

/**
 * The cheapest of a thermostat's settings that is as comfortable as `ours`, or if none is, the most comfortable.
 * @param {ReturnType<typeof week>} ours
 * @param {(margin: number, lead: number) => ReturnType<typeof week>[]} weeks
 */
function rival(ours, weeks) {
  const settings = [1, 2, 3, 4, 5, 6].flatMap((lead) =>
    Array.from({ length: 200 }, (_, i) => weeks(i / 100, lead)).flat(),
  );
  const allowed = Math.max(ours.discomfort, Math.min(...settings.map(({ discomfort }) => discomfort)));
  return settings.filter(({ discomfort }) => discomfort <= allowed).sort((a, b) => a.bill - b.bill)[0];
}

const results = {
  thermostat: rival(withBattery, (margin, lead) => [thermostat(margin, lead)]),
  withoutBattery,
  withBattery,
  switchingThermostat: rival(onAndOff, (margin, lead) =>
    [0, 0.5].map((band) => switchingThermostat(margin, lead, band)),
  ),
  onAndOff,
};
for (const [name, { bill, discomfort }] of Object.entries(results))
  console.log(`${name}: bill ${bill.toFixed(2)} €, discomfort ${discomfort.toFixed(2)} K·h`);
