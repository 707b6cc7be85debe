import type { Log } from "lingp/slim";
import { withUnit } from "../ui/format.ts";

export const unitOf = (log: Log, name: string) => log.format.units[log.names.indexOf(name)] ?? "";

export const labelOf = (log: Log, name: string) => withUnit(name, unitOf(log, name));

const SECONDS_IN = { d: 86_400, h: 3600, min: 60, s: 1 };

/** The time axis for this many rows: its label, and the length of a row in its unit. */
export function timeScale({ sampleTime }: Log, rows: number): { label: string; spacing: number } {
  if (!sampleTime) return { label: "Time (samples)", spacing: 1 };
  const [unit, seconds] = Object.entries(SECONDS_IN).find(([, length]) => rows * sampleTime >= 4 * length) ?? ["s", 1];
  return { label: `Time (${unit})`, spacing: sampleTime / seconds };
}
