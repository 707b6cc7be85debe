// The parameters that a controller's options name. The options may be anything that a user typed.
import { isRecord } from "./payload.js";

const valuesOf = (record: unknown) => (isRecord(record) ? Object.values(record) : []);

/** Those that are listed, and those of bands and prices. */
export function parametersOf(options: { parameters?: unknown; bands?: unknown; prices?: unknown }): string[] {
  const { parameters, bands, prices } = options;
  const named = [Array.isArray(parameters) ? parameters : [], valuesOf(bands).flatMap(valuesOf), valuesOf(prices)];
  return [...new Set(named.flat())].filter((name) => typeof name === "string");
}
