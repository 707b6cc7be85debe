// Fields that hold pairs, such as `OFF=0, ON=100`. The editor and the page read them as the runtime does.

export type Pairs = [key: string, value: number][];

export function parsePairs(text: string, example: string): Pairs {
  return text.split(/[,;]/).map((entry) => {
    const [, key, value] = /^\s*(\S.*?)\s*=\s*([^\s=]+)\s*$/.exec(entry) ?? [];
    if (!Number.isFinite(Number(value)))
      throw new RangeError(`Expected pairs such as ${example}, but got ${JSON.stringify(entry.trim().slice(0, 40))}.`);
    return [key, Number(value)];
  });
}

export const DAILY_EXAMPLE = "07:00=20, 22:00=17";

/** Whether a field that could hold a number holds values by the time of day. */
export const isDaily = (field: unknown): field is string => typeof field === "string" && field.includes(":");

/** As a loop's `daily` option takes them. */
export function parseDaily(text: string): Record<string, number> {
  const pairs = parsePairs(text, DAILY_EXAMPLE).map(([time, value]) => [time.padStart(5, "0"), value] as const);
  const daily = Object.fromEntries(pairs);
  if (Object.keys(daily).length < pairs.length || !pairs.every(([time]) => /^([01]\d|2[0-3]):[0-5]\d$/.test(time)))
    throw new RangeError("Give times of day from 00:00 to 23:59, and each only once.");
  return daily;
}
