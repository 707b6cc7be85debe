/**
 * A result of the core as plain data. Records keyed by signal arrive as Maps, since assigning to an object would treat
 * a signal called `__proto__` specially; `Object.fromEntries` does not.
 */
export function plain<T>(value: unknown): T {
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
