// The settings for reading and fitting. Those of the loop are in loop/settings.ts.
import { anyText, lines, listOf, number, onOff, oneOf, optional, whole } from "../link/parsers.ts";
import { settingsOf } from "../link/setting.ts";

export const setting = settingsOf("your-plant");

export const sample = setting("sample", "", optional(oneOf(["heater", "heaters", "house", "room", "tank"])));

const columnOrNone = optional((name) => (name === "-" ? "" : name));

/** Empty ones are found from the file. */
export const readSettings = {
  separator: setting("separator", "", optional(oneOf([",", ";", "\t", "|", " "]))),
  decimal: setting("decimal", "", optional(oneOf([".", ","]))),
  dateOrder: setting("dateOrder", "", optional(oneOf(["dayFirst", "monthFirst", "yearFirst"]))),
  headerLine: setting("headerLine", "", optional(whole(0, 1_000_000))),
  timeColumn: setting("timeColumn", "", columnOrNone),
  tagColumn: setting("tagColumn", "", columnOrNone),
  timeUnit: setting("timeUnit", "", optional(oneOf(["ns", "us", "ms", "s", "min", "h", "d"]))),
  sampleTime: setting("sampleTime", "", optional(number(0))),
  hold: setting("hold", "", optional(lines)),
  sheet: setting("sheet", "", optional(anyText)),
};

export const ROLES = ["unused", "input", "output", "disturbance"] as const;
export type Role = (typeof ROLES)[number];

export const roleOf = (column: string, suggested: Role = "unused") =>
  setting(`role.${column}`, suggested, oneOf(ROLES));

/** What a column is called from the fit on. */
export const nameOf = (column: string) => setting(`name.${column}`, "", (text) => text.trim() || column);

/** The first and the last row of a stretch, counted from 0. */
export type Stretch = [first: number, last: number];

function stretch(text: string): Stretch {
  const [, first, last] = (/^(\d+)-(\d+)$/.exec(text) ?? []).map(Number);
  if (first <= last) return [first, last];
  throw new RangeError("Give each stretch by its first and last row, as in 100-250.");
}

export const cuts = setting("cut", "", listOf(stretch, 0, 1000));

export const signOf = (input: string, output: string) =>
  setting(`sign.${input}>${output}`, "", optional(oneOf(["raises", "lowers"])));

export const fitSettings = {
  stability: setting("stability", "", optional(oneOf(["stable", "integrating", "unstable"]))),
  structure: setting("structure", "auto", oneOf(["auto", "linear", "narx", "stateSpace"])),
  lags: setting("lags", "", optional(whole(1, 64))),
  kernel: setting("kernel", "auto", oneOf(["auto", "squaredExponential", "matern32", "matern52"])),
  inputTiming: setting("inputTiming", "next", oneOf(["next", "same"])),
  keepFaults: setting("keepFaults", "off", onOff),
  heldOutPercent: setting("heldOut", 25, whole(5, 50)),
};
