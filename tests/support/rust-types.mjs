// The crate's structs and enums that derive serde's traits, read from its source as rustfmt lays it out.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/shell.mjs";
import { filesUnder } from "../../scripts/stamp.mjs";

const DECLARATION = /^((?:#\[[^\]]*\]\n)+)(pub\S* )?(struct|enum) (\w+)(?:<[^>]*>)? \{\n(.*?)^\}/gms;
const MEMBER = /((?:^ {4}#\[[^\]]*\]\n)*)^ {4}(?:pub\S* )?(\w+)(?:: ([^\n]+),|([({ ,]))/gm;

const camelCase = (name) => name[0].toLowerCase() + name.slice(1).replace(/_(.)/g, (_, next) => next.toUpperCase());
const has = (attributes, word) => new RegExp(`serde\\([^\\]]*\\b${word}\\b`).test(attributes);

function membersOf(body, attributes) {
  const spell = attributes.includes('rename_all = "camelCase"') ? camelCase : String;
  return [...body.matchAll(MEMBER)]
    .filter(([, own]) => !has(own, "skip"))
    .map(([, own, name, type, next]) => ({
      name: own.match(/rename = "([^"]*)"/)?.[1] ?? spell(name),
      type: has(own, "\\w*with") ? undefined : type,
      holdsData: next !== undefined && next !== ",",
      isFlattened: has(own, "flatten"),
      hasDefault: has(own, "default") || has(attributes, "default"),
      mayBeSkipped: has(own, "skip_serializing_if"),
    }));
}

/** A type is `opaque` where its form in JSON is not that of its declaration. */
export const rustTypes = filesUnder("src").flatMap((file) => {
  const code = readFileSync(join(root, file), "utf8").replace(/^ *\/\/.*\n/gm, "");
  return [...code.matchAll(DECLARATION)]
    .filter(([, attributes]) => /derive\([^)]*(Serialize|Deserialize)/.test(attributes))
    .map(([, attributes, visibility, kind, name, body]) => {
      const members = membersOf(body, attributes);
      const isConverted = has(attributes, "(try_from|from|into|untagged|transparent)");
      const opaque = isConverted || members.some((member) => member.holdsData);
      return { file, name, kind: opaque ? "opaque" : kind, isPublic: visibility === "pub ", members };
    });
});
