import { Panel } from "../ui/layout.tsx";
import { FitPanel, fitting } from "./fit-panel.tsx";
import { LogPanel } from "./log-panel.tsx";
import { reading } from "./log-state.ts";
import { LoopPanels } from "./loop-panels.tsx";
import { SignalsPanel } from "./signals-panel.tsx";
import { STEPS } from "./steps.ts";

export function PlantView() {
  const read = reading.result.value?.output;
  const fit = fitting.result.value;
  const ahead = Object.values(STEPS).slice(fit ? Infinity : read ? STEPS.fit.step : STEPS.log.step);
  return (
    <>
      <div class="intro">
        <h1>From your log to a controller</h1>
        <p class="lead">
          Fit a model to a recorded run, try a controller on it, and take the code. Your data stay in this browser.
        </p>
      </div>
      <LogPanel />
      {read && <SignalsPanel {...read} />}
      {read && <FitPanel {...read} />}
      {fit && <LoopPanels fit={{ ...fit.input, ...fit.output }} />}
      <div class="steps-ahead">
        {ahead.map((step) => (
          <Panel {...step} />
        ))}
      </div>
    </>
  );
}
