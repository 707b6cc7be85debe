// Values as source code. Names enter downloaded code through this file alone, and never in a comment.

interface Language {
  indent: string;
  escape(hex: string): string;
  key(name: string, quoted: string): string;
  /** A number, a boolean or null. */
  plain(value: unknown): string;
}

const JAVASCRIPT: Language = {
  indent: "  ",
  escape: (hex) => `\\u{${hex}}`,
  // Written plainly, that key would set the object's prototype.
  key: (name, quoted) => (name === "__proto__" ? `[${quoted}]` : /^[a-z_]\w*$/i.test(name) ? name : quoted),
  plain: String,
};

const PYTHON: Language = {
  indent: "    ",
  escape: (hex) => `\\U${hex.padStart(8, "0")}`,
  key: (_, quoted) => quoted,
  plain: (value) => (value === null ? "None" : value === true ? "True" : value === false ? "False" : String(value)),
};

/** Also escapes what could end a script element, or make the code read other than it runs. */
function quoted(text: string, { escape }: Language): string {
  const risky = /<(?=[/!a-z])|[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/giu;
  return JSON.stringify(text).replace(risky, (character) => escape(character.codePointAt(0)!.toString(16)));
}

const isEmpty = (value: unknown): boolean =>
  value === undefined || (typeof value === "object" && value !== null && Object.values(value).every(isEmpty));

const LONGEST_LINE = 72;

function literal(value: unknown, language: Language, indent: string): string {
  if (typeof value === "string") return quoted(value, language);
  if (typeof value !== "object" || value === null) return language.plain(value);
  const inner = indent + language.indent;
  const list = Array.isArray(value);
  const items = Object.entries(value)
    .filter(([, item]) => !isEmpty(item))
    .map(
      ([key, item]) => (list ? "" : `${language.key(key, quoted(key, language))}: `) + literal(item, language, inner),
    );
  const line = list ? `[${items.join(", ")}]` : `{ ${items.join(", ")} }`;
  if (line.length <= LONGEST_LINE) return line;
  return `${line[0]}\n${items.map((item) => `${inner}${item},\n`).join("")}${indent}${line.at(-1)}`;
}

export const javascript = (value: unknown, indent = "") => literal(value, JAVASCRIPT, indent);
export const python = (value: unknown, indent = "") => literal(value, PYTHON, indent);
