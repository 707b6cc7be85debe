import type { Task } from "../work/task.ts";
import { Problem } from "./layout.tsx";

interface TaskBarProps<Input> {
  task: Task<Input, unknown>;
  /** Nothing while a setting has a problem. */
  input: Input | undefined;
  /** The button's text. */
  action: string;
  /** What it is doing, as in "Fitting". */
  doing: string;
  /** Its failure is shown elsewhere. */
  quiet?: boolean;
  /** Gives the text to show for a failure. */
  worded?(message: string): string;
}

/** Starts and cancels a task, and shows its progress and its failure. */
export function TaskBar<Input>({ task, input, action, doing, quiet, worded }: TaskBarProps<Input>) {
  const state = task.state.value;
  const running = state.is === "running";
  // One button for both, so that it keeps the keyboard's focus.
  return (
    <>
      <div class="task-bar">
        <button
          type="button"
          class={running ? undefined : "primary"}
          disabled={!running && !input}
          onClick={() => (running ? task.cancel() : input && task.run(input))}
        >
          {running ? "Cancel" : action}
        </button>
        {running && <progress value={state.fraction} aria-label={doing} />}
        <span role="status">{running ? `${state.stage ?? doing}…` : state.is === "cancelled" && "Cancelled."}</span>
      </div>
      {!quiet && <TaskFailure task={task} worded={worded} />}
    </>
  );
}

export function TaskFailure<Input>({ task, worded = String }: Pick<TaskBarProps<Input>, "task" | "worded">) {
  const failure = task.failure.value;
  return failure ? <Problem>{worded(failure.message)}</Problem> : null;
}
