const AS_LIST: PropertyDescriptor = {
  value(this: Float64Array): number[] {
    return Array.from(this);
  },
  writable: true,
  configurable: true,
};

/**
 * Makes `JSON.stringify` write a list, where it would write an object keyed "0", "1". A subclass would do that too, but
 * would no longer equal a Float64Array in users' tests.
 */
export function listInJson(values: Float64Array): Float64Array {
  return Object.defineProperty(values, "toJSON", AS_LIST);
}

/**
 * A result of the core as plain data. Records keyed by signal arrive as Maps, since assigning to an object would treat
 * a signal called `__proto__` specially; `Object.fromEntries` does not.
 */
export function plain<T>(value: unknown): T {
  if (value instanceof Float64Array) return listInJson(value) as T;
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value as T;
  if (Array.isArray(value)) return value.map(plain) as T;
  const entries: [string, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
  const given = entries.filter(([, field]) => field !== undefined);
  return Object.fromEntries(given.map(([key, field]) => [key, plain(field)])) as T;
}

/** For what the caller reads more than once, where a change would mislead the next reader. */
export function frozen<T>(value: T): T {
  if (typeof value === "object" && value !== null) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}
