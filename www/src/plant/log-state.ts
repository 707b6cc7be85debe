// The log in use. It never goes into a link.
import { signal } from "@preact/signals";
import type { ReadLogOptions } from "lingp/slim";
import { runJob } from "../work/pool.ts";
import { Task } from "../work/task.ts";
import type { SampleName } from "./samples.ts";
import { type Role, readSettings, sample } from "./settings.ts";

export const ownFile = signal<File | undefined>(undefined);

export const reading = new Task(
  async ({ source, options }: { source: File | SampleName; options: ReadLogOptions }, context) => {
    if (typeof source === "string") {
      const { name, text, roles } = await runJob("makeSample", source, context);
      return { name, roles, log: await runJob("readFile", { file: new Blob([text]), options }, context) };
    }
    const roles = new Map<string, Role>([
      ["u", "input"],
      ["y", "output"],
    ]);
    return { name: source.name, roles, log: await runJob("readFile", { file: source, options }, context) };
  },
);

export function openLog(source: File | SampleName): void {
  // Corrections for one file would misread the next. Those from a link are meant for the first.
  if (reading.latest) for (const setting of Object.values(readSettings)) setting.text = "";
  if (typeof source === "string") sample.text = source;
  else [ownFile.value, sample.text] = [source, ""];
}
