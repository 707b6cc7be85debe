/** Of what JSON.parse gave. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** What `configure` takes to go from one set of options to another. It is empty if they are the same. */
export function changesBetween(from: Record<string, unknown>, to: Record<string, unknown>): Record<string, unknown> {
  const [old, wanted] = [new Map(Object.entries(from)), new Map(Object.entries(to))];
  const changes = [...new Set([...old.keys(), ...wanted.keys()])].flatMap((key) => {
    const [before, after = null] = [old.get(key), wanted.get(key)];
    if (JSON.stringify(before ?? null) === JSON.stringify(after)) return [];
    return [[key, isRecord(before) && isRecord(after) ? changesBetween(before, after) : after]];
  });
  return Object.fromEntries(changes);
}
