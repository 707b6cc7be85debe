// A log as it is fitted: its marked columns under their new names, without the stretches that were cut out.
import type { Log } from "lingp/slim";
import type { Stretch } from "../settings.ts";

export interface Edits {
  columns: [column: string, name: string][];
  cuts: Stretch[];
}

export function edited(log: Log, { columns, cuts }: Edits): Log {
  const missing = columns.find(([column]) => !log.names.includes(column));
  if (missing) throw new Error(`This log has no column "${missing[0]}". It has "${log.names.join('", "')}".`);
  const kept = (column: string) =>
    cuts.reduce((values, [first, last]) => values.fill(NaN, first, last + 1), log.columns[column].slice());
  return {
    ...log,
    names: columns.map(([, name]) => name),
    columns: Object.fromEntries(columns.map(([column, name]) => [name, kept(column)])),
    format: {
      ...log.format,
      units: columns.map(([column]) => log.format.units[log.names.indexOf(column)]),
      switches: columns.flatMap(([column, name]) => (log.format.switches?.includes(column) ? name : [])),
    },
  };
}
