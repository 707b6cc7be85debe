// The model on a log of the user's that took no part in the fit.
import { useMemo } from "preact/hooks";
import { Warnings } from "../../ui/layout.tsx";
import { TaskFailure } from "../../ui/task-bar.tsx";
import type { JobInput } from "../../work/messages.ts";
import { runJob } from "../../work/pool.ts";
import { Task, useFollowing } from "../../work/task.ts";
import { secondFiles } from "../log/state.ts";
import { plainWords } from "../plain-words.ts";
import type { PlantModel } from "./plant-model.ts";
import { Unseen } from "./unseen.tsx";

const checking = new Task(({ source, ...job }: Omit<JobInput<"checkLog">, "files"> & { source: File[] }, context) =>
  runJob("checkLog", { ...job, files: source }, context),
);

export function SecondLog({ model }: { model: PlantModel }) {
  const { saved, info, origin } = model;
  const source = secondFiles.value;
  const asNamed = Object.keys(info.signals).map((name): [string, string] => [name, name]);
  useFollowing(checking, source && { source, saved, columns: "log" in origin ? origin.recipe.edits.columns : asNamed });

  const result = checking.result.value;
  const found = result?.input.saved === saved && result.input.source === source ? result.output : undefined;
  const report = useMemo(
    () =>
      found && (
        <>
          <Warnings warnings={found.log.warnings} worded={plainWords} />
          <Unseen model={model} {...found} first={0} rowsName="rows of the other log" />
        </>
      ),
    [found],
  );
  function choose({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    if (input.files?.length) secondFiles.value = [...input.files];
    input.value = "";
  }
  return (
    <>
      <h3>On another log</h3>
      <p class="lead">The best check is a log of another day, with the same columns.</p>
      <div class="actions">
        <label class="file-button">
          Choose another log
          <input type="file" multiple onChange={choose} />
        </label>
        <span class="hint">{source?.map(({ name }) => name).join(", ")}</span>
      </div>
      {source && <TaskFailure task={checking} worded={plainWords} />}
      {report}
    </>
  );
}
