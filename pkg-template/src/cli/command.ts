// A command's flags, from which come both its parser and its help.
import { parseArgs } from "node:util";
import { EXIT, type ExitCode, Failure } from "./failure.js";

export interface Flag {
  /** What the help calls its value. A flag without one is a switch. */
  value?: string;
  /** It may be given several times. */
  repeats?: boolean;
  help: string;
}

export type Flags = Record<string, Flag>;

export interface Command {
  name: string;
  usage: string;
  summary: string;
  details?: string;
  flags: Flags;
  examples: string[];
  run(given: Given): ExitCode | Promise<ExitCode>;
}

const COMMON: Flags = {
  json: { help: "Print the result as JSON" },
  help: { help: "Show this help" },
};

export const misuse = (message: string): Failure => new Failure(EXIT.usage, message);

/** What the command line holds. */
export class Given {
  readonly files: string[] = [];
  readonly #values = new Map<string, string[]>();

  constructor(command: Command, args: string[]) {
    const flags = { ...command.flags, ...COMMON };
    const kinds = Object.entries(flags).map(([name, { value }]) => [name, { type: value ? "string" : "boolean" }]);
    const options = { ...Object.fromEntries(kinds), help: { type: "boolean", short: "h" } };
    for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
      if (token.kind === "positional") this.files.push(token.value);
      if (token.kind !== "option") continue;
      const { name, rawName, value, inlineValue } = token;
      if (!Object.hasOwn(flags, name)) {
        const known = Object.keys(flags).map((each) => `--${each}`);
        throw misuse(`"lingp ${command.name}" has no option ${rawName}. Its options are ${known.join(", ")}.`);
      }
      const flag = flags[name];
      const isMissing = value === undefined || (!inlineValue && value.startsWith("--"));
      if (flag.value && isMissing) throw misuse(`${rawName} needs a value: ${rawName} ${flag.value}.`);
      if (!flag.value && value !== undefined) throw misuse(`${rawName} takes no value.`);
      if (flag.value && !flag.repeats && this.has(name)) throw misuse(`${rawName} is given twice.`);
      this.#values.set(name, [...this.all(name), value ?? ""]);
    }
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  all(name: string): string[] {
    return this.#values.get(name) ?? [];
  }

  text(name: string): string | undefined {
    return this.all(name)[0];
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (text.trim() === "" || !Number.isFinite(Number(text))) throw misuse(`--${name} needs a number, not "${text}".`);
    return Number(text);
  }

  /** Names are parted by commas, unless the whole value is one of those `known`. */
  names(name: string, known: string[] = []): string[] {
    const split = (text: string) => (known.includes(text) ? [text] : text.split(",").map((each) => each.trim()));
    return this.all(name).flatMap(split).filter(Boolean);
  }
}

export function helpOf({ usage, summary, details, flags, examples }: Command): string {
  const entries = Object.entries({ ...flags, ...COMMON });
  const rows = entries.map(([name, { value = "", help }]) => [`--${name} ${value}`, help]);
  const width = Math.max(...rows.map(([left]) => left.length));
  const options = rows.map(([left, help]) => `  ${left.padEnd(width)}  ${help}`);
  const parts = [
    `Usage: ${usage}`,
    `${summary}.`,
    details,
    ["Options:", ...options].join("\n"),
    ["Examples:", ...examples.map((line) => `  ${line}`)].join("\n"),
  ];
  return parts.filter(Boolean).join("\n\n");
}
