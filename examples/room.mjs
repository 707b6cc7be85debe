// A week of heating a room: the controller with and without its battery, against a thermostat of equal comfort.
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
 * A modulating thermostat that aims `margin` above the comfort limit, and starts `lead` hours early.
 * @param {number} margin
 * @param {number} lead
 */
function thermostat(margin, lead) {
  return week((plant) => {
    const { hour } = plant.state;
    const target = Math.max(room.conditions(hour + 1).coldest, room.conditions(hour + lead).coldest) + margin;
    return { heat: Math.min(room.MAX_HEAT, Math.max(0, 2 + 1.5 * (target - plant.measure().temp))) };
  });
}

const model = Model.fit(room.trainingLog(), room.fitOptions);
const controller = new Controller(model, room.controllerOptions);
const control = () => week((plant) => room.actions(controller.step(room.request(plant))));
const withBattery = control();
controller.configure({ variables: { charge: { max: 0 }, discharge: { max: 0 } } });
controller.reset();
const withoutBattery = control();

// The cheapest of all settings that is as comfortable.
const settings = [1, 2, 3, 4, 5, 6].flatMap((lead) => Array.from({ length: 200 }, (_, i) => thermostat(i / 100, lead)));
const [rival] = settings
  .filter(({ discomfort }) => discomfort <= withBattery.discomfort)
  .sort((a, b) => a.bill - b.bill);

for (const [name, { bill, discomfort }] of Object.entries({ thermostat: rival, withoutBattery, withBattery }))
  console.log(`${name}: bill ${bill.toFixed(2)} €, discomfort ${discomfort.toFixed(2)} K·h`);
