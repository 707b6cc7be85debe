// A simulated house with 8 kW of electric radiators, which are on or off. Time is in minutes from a Monday's midnight.
import { seededRandom } from "./random.mjs";

export const POWER_KW = 8;
export const DAY = 1440;

/** @param {number} minute */
const hourOf = (minute) => (minute % DAY) / 60;
/** @param {number} minute */
export const priceAt = (minute) =>
  hourOf(minute) < 6 ? 0.12 : hourOf(minute) >= 16 && hourOf(minute) < 21 ? 0.45 : 0.26;
/** @param {number} minute */
export const coldestAt = (minute) => (hourOf(minute) >= 7 && hourOf(minute) < 22 ? 20 : 17);

/** The radiators warm the air, and the air warms the walls. The people and the sun add heat that no sensor sees. */
export function createHouse(seed = 1) {
  const random = seededRandom(seed);
  const state = { minute: 0, radiators: 20, air: 19, walls: 18.5, outside: 3 };
  let [front, drift, people] = [0, 0, 0];
  return {
    /** The true values, in °C. */
    state,
    measure: () => ({
      room: Math.round(10 * (state.air + 0.01 * random.normal())) / 10,
      outside: Math.round(10 * state.outside) / 10,
    }),
    /** Lets one minute pass. @param {number} heater 0 or 1 */
    apply(heater) {
      drift += -drift / 2000 + 0.1 * random.normal();
      front += (drift - front) / 200;
      people += -people / 120 + 0.012 * random.normal();
      // A triangle is as good a day as a cosine, and has the same bits in every engine.
      const daytime = 1 - Math.abs(((hourOf(state.minute++) + 21) % 24) - 12) / 6;
      state.outside = 4 + front + 3 * daytime;
      const { radiators, air, walls, outside } = state;
      const [given, stored] = [0.35 * (radiators - air), 1.1 * (air - walls)];
      // Heat flows are in kW, and capacities in kWh/K.
      state.radiators += (POWER_KW * heater - given) / 0.15 / 60;
      state.air += (given - stored - 0.07 * (air - outside) + 0.3 + people + 0.1 * daytime) / 1.4 / 60;
      state.walls += (stored - 0.09 * (walls - outside)) / 14 / 60;
    },
  };
}

/** With a night setback, which ends early enough for the house to be warm at 7. */
export function createThermostat() {
  let heater = 0;
  /** @param {number} minute @param {number} room */
  return (minute, room) => {
    const setpoint = hourOf(minute) >= 5.5 && hourOf(minute) < 22 ? 20.3 : 17.5;
    if (Math.abs(room - setpoint) > 0.25) heater = room < setpoint ? 1 : 0;
    return heater;
  };
}

/**
 * Two weeks under the thermostat, laid out as Home Assistant's history is: a row for each change of an entity. The times
 * name no zone, so they mean the same hours everywhere. examples/data/house-history.csv holds it.
 */
export function history(house = createHouse()) {
  const thermostat = createThermostat();
  /** @type {Record<string, string[]>} */
  const rows = { "sensor.outside": [], "sensor.room": [], "switch.heater": [] };
  /** @type {Record<string, string>} */
  const last = {};
  for (let minute = 0; minute < 14 * DAY; minute++) {
    const { room, outside } = house.measure();
    const heater = thermostat(minute, room);
    house.apply(heater);
    const time = new Date(Date.UTC(2025, 0, 6, 0, minute)).toISOString().slice(0, 19);
    const states = {
      "sensor.outside": minute % 30 === 0 && outside.toFixed(1),
      "sensor.room": minute % 5 === 0 && room.toFixed(1),
      "switch.heater": heater ? "on" : "off",
    };
    for (const [entity, value] of Object.entries(states)) {
      if (value && value !== last[entity]) rows[entity].push(`${entity},${(last[entity] = value)},${time}\n`);
    }
  }
  return `entity_id,state,last_changed\n${Object.values(rows).flat().join("")}`;
}
