// All that it takes to bring a plant to its safe values, as plain data that outlasts the form that it came from.
import type { Loop } from "../index.js";
import type { SignalRow } from "./form.js";
import { type Switch, saysLost, toNumber } from "./payload.js";
import type { Message } from "./red.js";
import { type SignalValue, Topics } from "./topics.js";

export interface Wiring {
  periodMs: number;
  prefix: string;
  inputs: (SignalRow & { safe: number; offAndOn?: Switch })[];
}

export const topicsOf = (wiring: Wiring) => new Topics({ ...wiring, outputs: [], others: [] });

export const safeValuesOf = ({ inputs }: Wiring) => Object.fromEntries(inputs.map(({ name, safe }) => [name, safe]));

export const safeCommandsOf = (wiring: Wiring): Message[] =>
  topicsOf(wiring).commands(Object.entries(safeValuesOf(wiring)));

/** Tells a loop what an input really is, or what somebody has sent it. */
export function tellOfInput(loop: Loop, { name, aspect, value }: SignalValue, offAndOn?: Switch): void {
  if (saysLost(value)) return;
  if (aspect === "reading") loop.read(name, toNumber(value, offAndOn), Date.now());
  else if (aspect === "set") loop.overhear(name, toNumber(value, offAndOn));
}
