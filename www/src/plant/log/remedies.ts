import type { Remedy } from "../../ui/layout.tsx";
import { plainWords } from "../plain-words.ts";
import { readSettings } from "../settings.ts";

/** A warning that ends by advising one value of an option, as in `pass decimal: ","`. */
const ADVICE = /pass (\w+): ("[^"]*"|\d+)[^":]*$/;

export function readingRemedy(warning: string): Remedy | undefined {
  const [, option, value] = ADVICE.exec(warning) ?? [];
  if (!Object.hasOwn(readSettings, option)) return undefined;
  const setting = readSettings[option as keyof typeof readSettings];
  // An empty field means "as found", so a dash stands for no column.
  const text = value.replaceAll('"', "") || "-";
  return { label: `Read it with ${plainWords(option)}: ${value}`, apply: () => (setting.text = text) };
}
