// The log in use. It never goes into a link.
import { signal } from "@preact/signals";
import type { ReadLogOptions } from "lingp/slim";
import { anyText } from "../../link/parsers.ts";
import { runJob } from "../../work/pool.ts";
import { Task } from "../../work/task.ts";
import { isSaved, opening } from "../model/state.ts";
import { type Role, cuts, readSettings, sample, setting } from "../settings.ts";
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

/** The settings that come with a sample, and go with it. */
const PRESETS: Partial<Record<SampleName, Record<string, string>>> = {
  house: {
    sampleTime: "900",
    goal: "cost",
    "min.sensor.room": "07:00=20, 22:00=17",
    "max.sensor.room": "23",
    "price.switch.heater": "00:00=0.12, 06:00=0.26, 16:00=0.45, 21:00=0.26",
    power: "8",
  },
};

const presetsOf = (name: SampleName | undefined) => Object.entries((name && PRESETS[name]) ?? {});

export function openLog(source: File[] | SampleName): void {
  // Why an earlier file could not be opened no longer matters.
  if (opening.failure.value) opening.state.value = { is: "idle" };
  // Corrections for one file would misread the next. Those from a link are meant for the first.
  if (reading.latest) for (const each of [...Object.values(readSettings), cuts]) each.text = "";
  secondFiles.value = undefined;
  for (const [key] of presetsOf(sample.value)) setting(key, "", anyText).text = "";
  if (typeof source === "string") sample.text = source;
  else [ownFiles.value, sample.text] = [source, ""];
  for (const [key, text] of presetsOf(sample.value)) setting(key, "", anyText).text = text;
}

/** A saved model or controller among the files is opened as that, and the others are read as one log. */
export async function openFiles(files: File[]): Promise<void> {
  const saved = await Promise.all(files.map(isSaved));
  const logs = files.filter((_, index) => !saved[index]);
  if (logs.length > 0) openLog(logs);
  if (saved.includes(true)) await opening.run({ source: files[saved.indexOf(true)] });
}
