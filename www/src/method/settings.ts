import { number, onOff, whole } from "../link/parsers.ts";
import { settingsOf } from "../link/setting.ts";

const setting = settingsOf("how-it-works");

export const size = setting("size", 60, whole(15, 300));
export const seed = setting("seed", 1, whole(0, 2 ** 32 - 1));

export const sliceState = setting("y", 0, number(-1, 1));
export const sliceInput = setting("u", 0.5, number(-1, 1));

// From these, the step meets a rejection too.
export const start = setting("start", -0.5, number(-1, 1));
export const reference = setting("reference", 0.3, number(-1, 1));
export const radius = setting("radius", 1, number(0.05, 4));
export const safeguards = setting("safeguards", "off", onOff);
/** Counted from 1. Past the last iteration, the last is shown. */
export const iteration = setting("iteration", 1, whole(1, 1000));
