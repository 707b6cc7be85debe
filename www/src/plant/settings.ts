// The settings for reading and fitting. Those of the loop are in loop/settings.ts.
import { anyText, lines, number, onOff, oneOf, optional, whole } from "../link/parsers.ts";
import { settingsOf } from "../link/setting.ts";

export const setting = settingsOf("your-plant");

export const sample = setting("sample", "", optional(oneOf(["heaters", "room"])));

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

export const fitSettings = {
  structure: setting("structure", "auto", oneOf(["auto", "linear", "narx", "stateSpace"])),
  lags: setting("lags", "", optional(whole(1, 64))),
  kernel: setting("kernel", "auto", oneOf(["auto", "squaredExponential", "matern32", "matern52"])),
  inputTiming: setting("inputTiming", "next", oneOf(["next", "same"])),
  keepFaults: setting("keepFaults", "off", onOff),
  heldOutPercent: setting("heldOut", 25, whole(5, 50)),
};
