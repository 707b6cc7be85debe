const significant = (digits: number) => new Intl.NumberFormat("en", { maximumSignificantDigits: digits });
const FORMATS = [2, 3, 4].map(significant);

export function formatNumber(value: number, digits: 2 | 3 | 4 = 3): string {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  const extreme = size !== 0 && (size < 1e-4 || size >= 1e7);
  return (extreme ? value.toExponential(1) : FORMATS[digits - 2].format(value + 0)).replaceAll("-", "−");
}

export const formatCount = (count: number) => count.toLocaleString("en");

export const formatMs = (ms: number) =>
  ms < 1000 ? `${formatNumber(ms)}\u00a0ms` : `${formatNumber(ms / 1000)}\u00a0s`;

export const formatPercent = (fraction: number) => `${Math.round(100 * fraction)}%`;

/** "name (unit)", unless the name says it already. */
export const withUnit = (name: string, unit?: string) => (unit && !name.includes(unit) ? `${name} (${unit})` : name);

/** For a value that a user will edit: short, and with a plain minus sign. */
export const rounded = (value: number, digits = 4) => Number(value.toPrecision(digits));
