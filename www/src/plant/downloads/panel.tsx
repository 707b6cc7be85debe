import { number, optional } from "../../link/parsers.ts";
import { valuesOf } from "../../link/setting.ts";
import { CopyButton } from "../../ui/copy-button.tsx";
import { download } from "../../ui/download.ts";
import { TextField } from "../../ui/fields.tsx";
import { rounded } from "../../format.ts";
import { Panel } from "../../ui/layout.tsx";
import type { Trial } from "../loop/trial.ts";
import { type PlantModel, namesOf, nearLimit } from "../model/plant-model.ts";
import { setting } from "../settings.ts";
import { STEPS } from "../steps.ts";
import { labelOf } from "../units.ts";
import { resultsCsv } from "./csv.ts";
import { FLOW_FILE, flowOf, topicsOf } from "./flow.ts";
import { MODEL_FILE, SNIPPET_FILE, snippetOf } from "./snippet.ts";

const JSON_TYPE = "application/json";

/** For a model whose log had no times, or that was opened without its log. */
const statedPeriod = setting("period", "", optional(number(0.01, 86_400)));

const periodOf = ({ sampleTime }: PlantModel) => (sampleTime ? Number(sampleTime.toPrecision(6)) : statedPeriod.value);

function NodeRed({ model, trial: { loop } }: { model: PlantModel; trial: Trial }) {
  const safeSettings = namesOf(model.info, "input").map((name) => {
    const logged = model.info.signals[name];
    const { levels, min: stated } = loop.options.inputs![name];
    const min = nearLimit(model.info, name, stated) ?? rounded(logged.min, logged.std);
    return [name, setting(`safe.${name}`, levels ? Math.min(...levels) : min, number())] as const;
  });
  const safe = valuesOf(Object.fromEntries(safeSettings));
  const period = periodOf(model);
  const topics = topicsOf(model, loop);
  const flow = safe && period ? () => download(FLOW_FILE, JSON_TYPE, flowOf(model, loop, period, safe)) : undefined;
  return (
    <>
      <h3>In Node-RED</h3>
      <p class="lead">
        Install lingp there, import the flow and set your MQTT broker. It starts to control when readings arrive on{" "}
        <code>
          {namesOf(model.info, "output")
            .map((name) => topics.get(name))
            .join(", ")}
        </code>
        . While they are missing, it sends the safe values. It is no safety controller: keep interlocks that do not
        depend on it.
        {model.info.verdict.grade === "unfit" &&
          " This model is unfit, so the node refuses it until you allow that in its form."}
      </p>
      <div class="fields broad">
        {safeSettings.map(([name, field]) => (
          <TextField key={name} label={`Safe value of ${labelOf(model, name)}`} setting={field} />
        ))}
        {!model.sampleTime && (
          <TextField label="Period (s)" setting={statedPeriod} hint="Needed: the log’s sample time" />
        )}
      </div>
      <div class="actions">
        <button type="button" class="primary" disabled={!flow} onClick={flow}>
          Download a Node-RED flow
        </button>
      </div>
    </>
  );
}

function Code({ model, trial }: { model: PlantModel; trial: Trial }) {
  const snippet = snippetOf(trial, periodOf(model));
  return (
    <>
      <h3>In your own code</h3>
      <p class="lead">
        Put the model and the code in a project that has lingp installed. The code repeats the run above; swap its
        stand-in for your plant.
      </p>
      <div class="actions">
        <button type="button" class="primary" onClick={() => download(SNIPPET_FILE, "text/javascript", snippet)}>
          Download the code
        </button>
        <CopyButton label="Copy the code" text={() => snippet} />
      </div>
      <pre role="group" aria-label={SNIPPET_FILE} tabIndex={0}>
        {snippet}
      </pre>
    </>
  );
}

export function DownloadsPanel({ model, trial }: { model: PlantModel; trial: Trial | undefined }) {
  return (
    <Panel {...STEPS.downloads} lead="The controller holds the model and your settings. This page opens either again.">
      <div class="actions">
        <button type="button" onClick={() => download(MODEL_FILE, JSON_TYPE, model.saved)}>
          Download the model
        </button>
        {trial && (
          <>
            <button type="button" onClick={() => download("controller.json", JSON_TYPE, trial.controller)}>
              Download the controller
            </button>
            <button
              type="button"
              onClick={() => download("results.csv", "text/csv", resultsCsv(trial, model.sampleTime))}
            >
              Download the results
            </button>
          </>
        )}
      </div>
      {trial && <NodeRed model={model} trial={trial} />}
      {trial && <Code model={model} trial={trial} />}
    </Panel>
  );
}
