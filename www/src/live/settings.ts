import { number, oneOf } from "../link/parsers.ts";
import { settingsOf } from "../link/setting.ts";
import type { Dial, Dials, LivePlant } from "./plant.ts";

const setting = settingsOf("experiment");

export const plantName = setting(
  "plant",
  "paper",
  oneOf(["paper", "heaters", "room", "reactor", "pendulum", "unknown", "changing"]),
);

export const uncertainty = setting("uncertainty", "propagated", oneOf(["zeroVariance", "propagated"]));

/** The plant's name is in the key, so that each plant keeps its own. */
export const settingOf = ({ key, initial, min, max }: Dial) =>
  setting(`${plantName.value}.${key}`, initial, number(min, max));

export function dialsOf({ dials, outputs }: LivePlant): Dials {
  return Object.fromEntries(
    [...dials, ...outputs.map(({ target }) => target)].map((dial) => [dial.key, settingOf(dial).value]),
  );
}
