// The log in use. It never goes into a link.
import { signal } from "@preact/signals";
import type { ReadLogOptions } from "lingp/slim";
import { runJob } from "../../work/pool.ts";
import { Task } from "../../work/task.ts";
import { isSaved, opening } from "../model/state.ts";
import { type Role, cuts, readSettings, sample } from "../settings.ts";
import type { SampleName } from "./samples.ts";

export const ownFiles = signal<File[] | undefined>(undefined);

/** Those that a model is only checked on. */
export const secondFiles = signal<File[] | undefined>(undefined);

export const reading = new Task(
  async ({ source, options }: { source: File[] | SampleName; options: ReadLogOptions }, context) => {
    const files = typeof source === "string" ? source : source.map((file) => [file.name, file.size, file.lastModified]);
    const identity = JSON.stringify([files, options]);
    if (typeof source === "string") {
      const { name, text, roles } = await runJob("makeSample", source, context);
      return { name, roles, identity, log: await runJob("readFiles", { files: [new Blob([text])], options }, context) };
    }
    const roles = new Map<string, Role>([
      ["u", "input"],
      ["y", "output"],
    ]);
    const name = source.map((file) => file.name).join(", ");
    return { name, roles, identity, log: await runJob("readFiles", { files: source, options }, context) };
  },
);

export function openLog(source: File[] | SampleName): void {
  // Why an earlier file could not be opened no longer matters.
  if (opening.failure.value) opening.state.value = { is: "idle" };
  // Corrections for one file would misread the next. Those from a link are meant for the first.
  if (reading.latest) for (const setting of [...Object.values(readSettings), cuts]) setting.text = "";
  secondFiles.value = undefined;
  if (typeof source === "string") sample.text = source;
  else [ownFiles.value, sample.text] = [source, ""];
}

/** A saved model or controller among the files is opened as that, and the others are read as one log. */
export async function openFiles(files: File[]): Promise<void> {
  const saved = await Promise.all(files.map(isSaved));
  const logs = files.filter((_, index) => !saved[index]);
  if (logs.length > 0) openLog(logs);
  if (saved.includes(true)) await opening.run({ source: files[saved.indexOf(true)] });
}
