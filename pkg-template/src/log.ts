import { optionsJson } from "./boundary/json.js";
import { plain } from "./boundary/results.js";
import * as core from "./boundary/core.js";
import { guarded } from "./boundary/runtime.js";
import { tagOf, wrongType } from "./boundary/values.js";
import type { Log, ReadLogOptions } from "./log-types.js";

/** Reads a file as a logger or a spreadsheet saved it. Pass bytes rather than text, so that the encoding is found too. */
export function readLog(file: string | Uint8Array | ArrayBuffer, options?: ReadLogOptions): Log {
  return guarded("invalidLog", () => {
    const json = optionsJson(options);
    const content = tagOf(file) === "ArrayBuffer" ? new Uint8Array(file as ArrayBuffer) : (file as string | Uint8Array);
    if (typeof content !== "string" && !(ArrayBuffer.isView(content) && tagOf(content) === "Uint8Array")) {
      throw wrongType("invalidLog", "file", "the file's content, as text, a Uint8Array or an ArrayBuffer", file);
    }
    core.checkLogSize(content.length);
    return plain(typeof content === "string" ? core.readLogText(content, json) : core.readLogBytes(content, json));
  });
}
