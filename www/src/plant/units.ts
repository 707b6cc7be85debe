import type { Log } from "lingp/slim";
import { formatNumber, withUnit } from "../format.ts";

/** What a log knows of its signals, and a saved model does not. */
export interface Units {
  units: Map<string, string>;
  /** In seconds. */
  sampleTime?: number;
}

export function unitsOf({ names, format, sampleTime }: Log): Units {
  return { units: new Map(names.map((name, column) => [name, format.units[column]])), sampleTime };
}

export const labelOf = ({ units }: Units, name: string) => withUnit(name, units.get(name));

export const SECONDS_IN: Record<string, number> = { d: 86_400, h: 3600, min: 60, s: 1 };

/** The time axis for this many rows: its unit, its label, and the length of a row in that unit. */
export function timeScale({ sampleTime }: Units, rows: number): { unit: string; label: string; spacing: number } {
  if (!sampleTime) return { unit: "samples", label: "Time (samples)", spacing: 1 };
  const [unit, seconds] = Object.entries(SECONDS_IN).find(([, length]) => rows * sampleTime >= 4 * length) ?? ["s", 1];
  return { unit, label: `Time (${unit})`, spacing: sampleTime / seconds };
}

export function formatSpan(units: Units, rows: number): string {
  const { unit, spacing } = timeScale(units, rows);
  return `${formatNumber(rows * spacing)} ${rows === 1 ? unit.replace("samples", "sample") : unit}`;
}
