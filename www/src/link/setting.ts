// A setting is kept as the text that the user typed or the link gave, so that a mistake can be shown where it is.
import { type View, queries } from "./route.ts";

/** Returns the value, or throws a `RangeError` that says what to type. */
export type Parser<T> = (text: string) => T;

export class Setting<T> {
  constructor(
    readonly view: View,
    readonly key: string,
    readonly defaultText: string,
    readonly parse: Parser<T>,
  ) {}

  get text(): string {
    return queries[this.view].value.get(this.key) ?? this.defaultText;
  }

  set text(text: string) {
    const query = new URLSearchParams(queries[this.view].peek());
    if (text === this.defaultText) query.delete(this.key);
    else query.set(this.key, text);
    queries[this.view].value = query;
  }

  get problem(): string | undefined {
    try {
      this.parse(this.text);
      return undefined;
    } catch (error) {
      return (error as RangeError).message;
    }
  }

  /** The default, while the text has a problem. */
  get value(): T {
    return this.parse(this.problem === undefined ? this.text : this.defaultText);
  }
}

export function settingsOf(view: View) {
  return <T>(key: string, defaultValue: string | number, parse: Parser<T>) =>
    new Setting(view, key, String(defaultValue), parse);
}

export type Values<S> = { [K in keyof S]: S[K] extends Setting<infer T> ? T : never };

/** All their values, or nothing while one has a problem. */
export function valuesOf<S extends Record<string, Setting<unknown>>>(settings: S): Values<S> | undefined {
  const entries = Object.entries(settings);
  if (entries.some(([, setting]) => setting.problem !== undefined)) return undefined;
  return Object.fromEntries(entries.map(([name, setting]) => [name, setting.value])) as Values<S>;
}
