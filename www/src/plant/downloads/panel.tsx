import type { ComponentChildren } from "preact";
import { version } from "../../../../package.json";
import { number, optional } from "../../link/parsers.ts";
import { valuesOf } from "../../link/setting.ts";
import { CopyButton } from "../../ui/copy-button.tsx";
import { download } from "../../ui/download.ts";
import { TextField } from "../../ui/fields.tsx";
import { rounded } from "../../format.ts";
import { Panel } from "../../ui/layout.tsx";
import { hasDaily } from "../loop/timetable.ts";
import type { Trial } from "../loop/trial.ts";
import { type PlantModel, namesOf, nearLimit } from "../model/plant-model.ts";
import { Reminder } from "../model/verdict.tsx";
import { setting } from "../settings.ts";
import { STEPS } from "../steps.ts";
import { labelOf } from "../units.ts";
import { resultsCsv } from "./csv.ts";
import { FLOW_FILE, flowOf, topicsOf } from "./flow.ts";
import { CONTROLLER_FILE, HOST_FILES, type Hosting, commandConfig, javascriptProgram, pythonProgram } from "./hosts.ts";
import { MODEL_FILE, SNIPPET_FILE, snippetOf } from "./snippet.ts";

const JSON_TYPE = "application/json";
const TARBALL = `lingp-${version}.tgz`;
const install = <code>npm install {TARBALL}</code>;

/** For a model that does not know its sample time. */
const statedPeriod = setting("period", "", optional(number(0.01, 86_400)));

const periodOf = ({ sampleTime }: PlantModel) => (sampleTime ? Number(sampleTime.toPrecision(6)) : statedPeriod.value);

interface HostProps {
  title: string;
  /** What its button downloads, as in "a Python program". */
  what: string;
  file: string;
  write(hosting: Hosting): string;
  hosting: Hosting | undefined;
  children: ComponentChildren;
}

function Host({ title, what, file, write, hosting, children }: HostProps) {
  const type = file.endsWith(".json") ? JSON_TYPE : "text/plain";
  return (
    <div class="host">
      <h4>{title}</h4>
      <p class="lead">{children}</p>
      <button
        type="button"
        class="primary"
        disabled={!hosting}
        onClick={() => hosting && download(file, type, write(hosting))}
      >
        Download {what}
      </button>
    </div>
  );
}

function Hosts({ model, trial: { loop } }: { model: PlantModel; trial: Trial }) {
  const safeSettings = namesOf(model.info, "input").map((name) => {
    const logged = model.info.signals[name];
    const { levels, min: stated } = loop.options.inputs![name];
    const min = nearLimit(model.info, name, stated) ?? rounded(logged.min, logged.std);
    return [name, setting(`safe.${name}`, levels ? Math.min(...levels) : min, number())] as const;
  });
  const safe = valuesOf(Object.fromEntries(safeSettings));
  const period = periodOf(model);
  const topics = topicsOf(model, loop);
  const hosting = safe && period ? { model, loop, period, safe } : undefined;
  const tables = Object.values(loop.request).flatMap((each) => Object.values(each));
  const readings = namesOf(model.info, "output").map((name) => topics.get(name));
  return (
    <>
      <h3>On your plant</h3>
      <p class="lead">
        While readings are missing, and when it is stopped, each of these sends the safe values. It is no safety
        controller: keep interlocks that do not depend on it. To get lingp, run <code>npm pack</code> in a clone of its
        repository, which makes the file <code>{TARBALL}</code>.
      </p>
      {hasDaily(loop.request) && <p class="hint">Times of day go by the clock of the computer that runs it.</p>}
      {tables.some((table) => typeof table === "object" && "timed" in table) && (
        <p class="hint">A schedule by the time from the start is only for the trial. These keep its first value.</p>
      )}
      <div class="fields broad">
        {safeSettings.map(([name, field]) => (
          <TextField key={name} label={`Safe value of ${labelOf(model, name)}`} setting={field} />
        ))}
        {!model.sampleTime && (
          <TextField label="Period (s)" setting={statedPeriod} hint="Needed: the log’s sample time" />
        )}
      </div>
      <div class="side-by-side">
        <Host title="In Node-RED" what="a Node-RED flow" file={FLOW_FILE} write={flowOf} hosting={hosting}>
          Run {install} in Node-RED’s user folder, restart it, import the flow and set your MQTT broker. It starts to
          control when readings arrive on <code>{readings.join(", ")}</code>.
        </Host>
        <Host
          title="From any language"
          what="a configuration"
          file={HOST_FILES.command}
          write={commandConfig}
          hosting={hosting}
        >
          Put it beside the model, run {install}, and start <code>npx lingp run {HOST_FILES.command}</code>. It takes
          readings and answers with inputs, as lines of JSON.
        </Host>
        <Host
          title="In Python"
          what="a Python program"
          file={HOST_FILES.python}
          write={pythonProgram}
          hosting={hosting}
        >
          Install Rust, and run <code>pip install .</code> in the clone. Put the program beside the controller, and fill
          in how it reads your sensors and sets your actuators.
        </Host>
        <Host
          title="In JavaScript"
          what="a JavaScript program"
          file={HOST_FILES.javascript}
          write={javascriptProgram}
          hosting={hosting}
        >
          Put it beside the controller, run {install}, and fill in how it reads your sensors and sets your actuators.
        </Host>
      </div>
    </>
  );
}

function Code({ model, trial }: { model: PlantModel; trial: Trial }) {
  const snippet = snippetOf(trial, periodOf(model));
  return (
    <>
      <h3>The trial as code</h3>
      <p class="lead">
        Put the model and the code in a project that has lingp installed. The code repeats the run above.
      </p>
      <div class="actions">
        <button type="button" onClick={() => download(SNIPPET_FILE, "text/javascript", snippet)}>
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
      <Reminder model={model} />
      <div class="actions">
        <button type="button" onClick={() => download(MODEL_FILE, JSON_TYPE, model.saved)}>
          Download the model
        </button>
        {trial && (
          <>
            <button type="button" onClick={() => download(CONTROLLER_FILE, JSON_TYPE, trial.controller)}>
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
      {trial && <Hosts model={model} trial={trial} />}
      {trial && <Code model={model} trial={trial} />}
    </Panel>
  );
}
