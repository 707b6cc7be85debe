// What outlasts the process: the loop, and the configuration that its controller came from.
import { existsSync } from "node:fs";
import { Loop } from "../../index.js";
import { EXIT, Failure, messageOf } from "../failure.js";
import { readJson, writeWhole } from "../files.js";
import { say } from "../terminal.js";
import type { Config } from "./config.js";
import { changesBetween, isRecord } from "./records.js";

const FORMAT = "lingp run";
const VERSION = 1;

function resume(saved: unknown, config: Config): Loop {
  if (!isRecord(saved) || saved.format !== FORMAT || !isRecord(saved.controller)) {
    throw new Error('It is not a state that "lingp run" saved.');
  }
  if (saved.version !== VERSION) throw new Error("It is from a newer release of lingp.");
  const loop = Loop.fromJSON(saved.loop, config.loopOptions);
  const changes = changesBetween(saved.controller, { ...config.controllerOptions });
  if (saved.source !== config.source) {
    loop.load(config.controller);
    say("The model or the signals have changed, so the controller starts anew. The mode and the schedules stay.");
  } else if (Object.keys(changes).length > 0) {
    loop.configure(changes);
    say("The controller's options have changed. What it has learned stays.");
  }
  return loop;
}

export class StateFile {
  #isFailing = false;

  constructor(private readonly config: Config) {}

  /** Nothing if there is no file. Starting anew beside a damaged one could switch on a loop that was turned off. */
  open(): Loop | undefined {
    const { statePath } = this.config;
    if (statePath === undefined || !existsSync(statePath)) return undefined;
    try {
      const loop = resume(readJson(statePath), this.config);
      say(`Resuming from ${statePath}, in mode ${loop.mode}.`);
      return loop;
    } catch (error) {
      throw new Failure(
        EXIT.file,
        `Cannot resume from ${statePath}. ${messageOf(error)} To start anew, remove that file.`,
      );
    }
  }

  /** A full disk must not stop the plant's control, so a failure is only said, once. */
  save(loop: Loop): void {
    const { statePath, source, controllerOptions: controller } = this.config;
    if (statePath === undefined) return;
    try {
      writeWhole(statePath, `${JSON.stringify({ format: FORMAT, version: VERSION, source, controller, loop })}\n`);
      this.#isFailing = false;
    } catch (error) {
      if (!this.#isFailing) say(`A restart will lose the state. ${messageOf(error)}`);
      this.#isFailing = true;
    }
  }
}
