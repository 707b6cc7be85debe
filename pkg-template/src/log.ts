import { optionsJson } from "./boundary/json.js";
import { plain } from "./boundary/results.js";
import * as core from "./boundary/core.js";
import { guarded } from "./boundary/runtime.js";
import { tagOf, wrongType } from "./boundary/values.js";
import type { Log, ReadLogOptions } from "./log-types.js";

/**
 * Reads a file as a logger, a database or a spreadsheet saved it, or a list of files, which are aligned by time.
 * Pass bytes rather than text, so that the encoding is found too.
 */
export function readLog(
  file: string | Uint8Array | ArrayBuffer | readonly (string | Uint8Array | ArrayBuffer)[],
  options?: ReadLogOptions,
): Log {
  return guarded("invalidLog", () => {
    const json = optionsJson(options);
    const isList = Array.isArray(file);
    const files: unknown[] = isList ? file : [file];
    core.checkLogCount(files.length);
    const contents = Array.from({ length: files.length }, (_, index) =>
      contentOf(files[index], isList ? `file[${index}]` : "file"),
    );
    core.checkLogSize(contents.reduce((total, content) => total + content.length, 0));
    return plain(core.readLogs(contents, json));
  });
}

function contentOf(file: unknown, path: string): string | Uint8Array {
  if (typeof file === "string") return file;
  if (tagOf(file) === "ArrayBuffer") return new Uint8Array(file as ArrayBuffer);
  if (ArrayBuffer.isView(file) && tagOf(file) === "Uint8Array") {
    // A plain view, so that none of the caller's code runs while the core reads it.
    return new Uint8Array(file.buffer, file.byteOffset, file.byteLength);
  }
  throw wrongType("invalidLog", path, "the file's content, as text, a Uint8Array or an ArrayBuffer", file);
}
