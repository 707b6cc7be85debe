import { signal } from "@preact/signals";
import { JobWorker } from "../work/job-worker.ts";
import { isTiming } from "../work/pool.ts";
import { Task, type TaskContext } from "../work/task.ts";
import type { Frame } from "./jobs.ts";
import type { LivePlant } from "./plant.ts";
import { PLANTS, type PlantName } from "./plants/index.ts";
import { dialsOf, uncertainty } from "./settings.ts";

const FRAME_MS = 160;

export const framesShown = ({ controller, pastSteps = 2 * controller.horizon! }: LivePlant) => pastSteps + 1;

/** A plant in closed loop, in a worker of its own. The task runs until it is cancelled. */
export class LiveSession {
  readonly plant: LivePlant;
  readonly task = new Task((name: PlantName, context) => this.#play(name, context));
  /** The latest frames, and how many there have been. */
  readonly history = signal<{ frames: Frame[]; count: number }>({ frames: [], count: 0 });
  /** The latest change of the model, with its step. */
  readonly news = signal<string | undefined>(undefined);
  readonly paused = signal(matchMedia("(prefers-reduced-motion: reduce)").matches);
  #kick = false;
  #stepWanted = true;

  constructor(readonly name: PlantName) {
    this.plant = PLANTS[name]();
  }

  /** Takes one step, even while paused. */
  step(): void {
    this.#stepWanted = true;
  }

  kick(): void {
    this.#kick = this.#stepWanted = true;
  }

  async #play(name: PlantName, context: TaskContext): Promise<void> {
    const worker = new JobWorker();
    context.signal.addEventListener("abort", () => worker.stop());
    await worker.run("startLive", name, context);
    while (!context.signal.aborted) {
      const paced = new Promise((resume) => setTimeout(resume, this.plant.frameMs ?? FRAME_MS));
      const playing = !this.paused.value && !document.hidden;
      if ((playing || this.#stepWanted) && !isTiming()) {
        const job = { dials: dialsOf(this.plant), uncertainty: uncertainty.value, kick: this.#kick };
        this.#kick = this.#stepWanted = false;
        const frame = await worker.run("stepLive", job, context);
        const { frames, count } = this.history.value;
        this.history.value = { frames: [...frames, frame].slice(-framesShown(this.plant)), count: count + 1 };
        if (frame.result.modelChange) this.news.value = `Step ${count + 1}: ${frame.result.modelChange.message}`;
      }
      await paced;
    }
  }
}
