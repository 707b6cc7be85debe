import { useEffect } from "preact/hooks";
import { Panel } from "../ui/layout.tsx";
import { cannotKeep, forgetWork, hasWork, keepWork } from "./kept.ts";
import { LogPanel } from "./log/panel.tsx";
import { SignalsPanel } from "./log/signals-panel.tsx";
import { reading } from "./log/state.ts";
import { LoopPanels } from "./loop/panels.tsx";
import { ModelPanel } from "./model/panel.tsx";
import { isAllowed, modelInUse } from "./model/state.ts";
import { STEPS } from "./steps.ts";

export function PlantView() {
  const read = reading.result.value?.output;
  const model = modelInUse.value;
  const usable = model && isAllowed(model) ? model : undefined;
  const ahead = Object.values(STEPS).slice(usable ? Infinity : read || model ? STEPS.fit.step : STEPS.log.step);
  useEffect(() => void keepWork(), []);
  return (
    <>
      <div class="intro">
        <h1>From your log to a controller</h1>
        <p class="lead">
          Fit a model to a recorded run, try a controller on it, and take it to Node-RED or your own code. Your data
          stay in this browser.
        </p>
        {hasWork() && (
          <div class="actions">
            <span class="hint">
              {cannotKeep.value
                ? "This browser will not keep your work after a reload."
                : "Your work is kept here for your next visit."}
            </span>
            <button type="button" onClick={forgetWork}>
              Forget it and start again
            </button>
          </div>
        )}
      </div>
      <LogPanel />
      {read && <SignalsPanel read={read} />}
      {(read || model) && <ModelPanel read={read} model={model} />}
      {usable && <LoopPanels model={usable} />}
      <div class="steps-ahead">
        {ahead.map((step) => (
          <Panel {...step} />
        ))}
      </div>
    </>
  );
}
