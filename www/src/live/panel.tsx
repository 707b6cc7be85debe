import type { ResponseInfo } from "lingp/slim";
import { useEffect, useMemo } from "preact/hooks";
import { Segments, SelectField, SliderField } from "../ui/fields.tsx";
import { formatCount, formatNumber } from "../format.ts";
import { Panel, Problem, Readouts, Warnings } from "../ui/layout.tsx";
import { STATUS_TEXT, UNCERTAINTIES } from "../ui/labels.ts";
import { TaskFailure } from "../ui/task-bar.tsx";
import { LiveCharts } from "./charts.tsx";
import { PendulumFigure } from "./pendulum-figure.tsx";
import { LiveSession } from "./session.ts";
import { plantName, settingOf, uncertainty } from "./settings.ts";

const PLANT_CHOICES = [
  ["paper", "The paper’s plant"],
  ["heaters", "Two heaters"],
  ["room", "Room with a battery"],
  ["reactor", "Unstable reactor"],
  ["pendulum", "Pendulum"],
  ["unknown", "No log"],
  ["changing", "Changing plant"],
] as const;

const PHASES = { listening: "Listening", probing: "Probing", controlling: "In control", failed: "Given up" };

function learnedReadouts({ gain, timeConstant, deadTime }: ResponseInfo): [string, string][] {
  return [
    ["Model’s gain", formatNumber(gain?.value ?? NaN)],
    ["Time constant (s)", formatNumber(timeConstant?.value ?? NaN)],
    ["Dead time (s)", formatNumber(deadTime?.value ?? NaN)],
  ];
}

function Display({ session: { name, plant, history, news, task } }: { session: LiveSession }) {
  const { frames, count } = history.value;
  if (frames.length === 0) {
    const state = task.state.value;
    return (
      <div class="awaited">
        {state.is === "running" && (
          <label>
            Fitting the model <progress value={state.fraction} />
          </label>
        )}
      </div>
    );
  }
  const { request, result, learned } = frames.at(-1)!;
  const { status, iterations, violations, warnings, autotune } = result;
  const isProbing = autotune !== undefined && autotune.phase !== "controlling";
  const broken = [...new Set(violations.map(({ constraint }) => `The plan breaks ${constraint}.`))];
  return (
    <div class="stack">
      <div class="stage">
        {name === "pendulum" && <PendulumFigure frame={frames.at(-1)!} />}
        <div class="stack">
          <LiveCharts plant={plant} frames={frames} />
        </div>
      </div>
      <Readouts
        items={[
          ["Step", formatCount(count)],
          ...plant.outputs.map(({ name, title }): [string, string] => [title, request.measured[name]!.toFixed(2)]),
          ["Iterations", String(iterations)],
          ["Status", isProbing ? PHASES[autotune.phase] : STATUS_TEXT[status]],
          ...(learned ? learnedReadouts(learned) : []),
        ]}
      />
      {(isProbing || news.value) && (
        <p class="notice remark" role="status">
          {isProbing ? autotune.message : news.value}
        </p>
      )}
      <Warnings warnings={[...broken, ...warnings]} />
    </div>
  );
}

export function LivePanel() {
  const session = useMemo(() => new LiveSession(plantName.value), [plantName.value]);
  const { plant, paused, task } = session;
  useEffect(() => {
    void task.run(session.name);
    return () => task.cancel();
  }, [session]);
  return (
    <Panel
      title="Live mode"
      lead={`${plant.summary} Drag the round handle, move a limit or kick the plant, and watch the plan follow.`}
    >
      <div class="toolbar">
        <Segments label="Plant" setting={plantName} choices={PLANT_CHOICES} />
        <div class="actions">
          <button type="button" onClick={() => (paused.value = !paused.value)}>
            {paused.value ? "Play" : "Pause"}
          </button>
          <button type="button" disabled={!paused.value} onClick={() => session.step()}>
            One step
          </button>
          <button type="button" class="primary" onClick={() => session.kick()}>
            Kick the plant
          </button>
        </div>
      </div>
      <TaskFailure task={task} />
      {plant.outputs.map(({ target }) => {
        const { problem } = settingOf(target);
        return (
          problem && (
            <Problem>
              {target.label}, in the link: {problem}
            </Problem>
          )
        );
      })}
      <div class="workbench">
        <div class="fields">
          {plant.dials.map(({ key, ...dial }) => (
            <SliderField key={key} {...dial} setting={settingOf({ key, ...dial })} />
          ))}
          <SelectField label="Uncertainty" setting={uncertainty} choices={UNCERTAINTIES} />
        </div>
        <Display key={session.name} session={session} />
      </div>
    </Panel>
  );
}
