// What a device calls an input's levels. The editor reads them as the runtime does.
import { parsePairs } from "./pairs.js";

export type Words = [word: string, level: number][];

/** From text such as `OFF=0, ON=100`. */
export function parseWords(text: string): Words {
  const words = parsePairs(text, "OFF=0, ON=100");
  const isEachOnce = (items: unknown[]) => new Set(items).size === items.length;
  if (words.length < 2 || !isEachOnce(levelsOf(words)) || !isEachOnce(words.map(([word]) => word.toLowerCase())))
    throw new Error("Give at least two, with each word and each level once.");
  return words;
}

export const levelsOf = (words: Words): number[] => words.map(([, level]) => level);

export const wordFor = (words: Words | undefined, value: unknown): string | undefined =>
  words?.find(([, level]) => level === value)?.[0];

export function levelFor(words: Words | undefined, value: unknown): number | undefined {
  const text = typeof value === "object" ? undefined : String(value).trim().toLowerCase();
  return words?.find(([word]) => word.toLowerCase() === text)?.[1];
}

/** A device that takes words ignores a number, so an input with words must be sent nothing else. */
export function checkWorded({ name, words }: { name: string; words?: Words }, values: unknown[]): void {
  const at = words ? values.findIndex((value) => wordFor(words, value) === undefined) : -1;
  if (at >= 0) throw new Error(`"${name}" has no word for ${JSON.stringify(values[at])}. Add it to its Words.`);
}
