// What the user has said of a log's columns.
import type { Log } from "lingp/slim";
import { type Role, nameOf, roleOf } from "../settings.ts";

export interface MarkedLog {
  log: Log;
  /** Suggestions, which the user's choices replace. */
  roles: Map<string, Role>;
  /** The same for the same files, read in the same way, even after a reload. */
  identity: string;
}

export const columnsOf = ({ log, roles }: MarkedLog, ...wanted: Role[]) =>
  log.names.filter((column) => wanted.includes(roleOf(column, roles.get(column)).value));

export const usedColumns = (read: MarkedLog) => columnsOf(read, "input", "output", "disturbance");

export const signalNames = (read: MarkedLog, ...wanted: Role[]) =>
  columnsOf(read, ...wanted).map((column) => nameOf(column).value);

/** Whether another signal has this column's name. */
export const isNameTaken = (read: MarkedLog, column: string) =>
  usedColumns(read).some((other) => other !== column && nameOf(other).value === nameOf(column).value);
