import { Panel } from "../ui/layout.tsx";
import { LogPanel } from "./log/panel.tsx";
import { SignalsPanel } from "./log/signals-panel.tsx";
import { reading } from "./log/state.ts";
import { LoopPanels } from "./loop/panels.tsx";
import { ModelPanel } from "./model/panel.tsx";
import { modelInUse } from "./model/state.ts";
import { STEPS } from "./steps.ts";

export function PlantView() {
  const read = reading.result.value?.output;
  const model = modelInUse.value;
  const ahead = Object.values(STEPS).slice(model ? Infinity : read ? STEPS.fit.step : STEPS.log.step);
  return (
    <>
      <div class="intro">
        <h1>From your log to a controller</h1>
        <p class="lead">
          Fit a model to a recorded run, try a controller on it, and take it to Node-RED or your own code. Your data
          stay in this browser.
        </p>
      </div>
      <LogPanel />
      {read && <SignalsPanel {...read} />}
      {(read || model) && <ModelPanel read={read} model={model} />}
      {model && <LoopPanels model={model} />}
      <div class="steps-ahead">
        {ahead.map((step) => (
          <Panel {...step} />
        ))}
      </div>
    </>
  );
}
