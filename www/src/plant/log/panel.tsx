import type { Log } from "lingp/slim";
import { useLayoutEffect, useState } from "preact/hooks";
import { valuesOf } from "../../link/setting.ts";
import { Field, SelectField, TextField } from "../../ui/fields.tsx";
import { Fold } from "../../ui/fold.tsx";
import { formatCount, formatNumber } from "../../format.ts";
import { Panel, Problem, Readouts, Warnings } from "../../ui/layout.tsx";
import { TaskBar, TaskFailure } from "../../ui/task-bar.tsx";
import { useFollowing } from "../../work/task.ts";
import { opening } from "../model/state.ts";
import { plainWords } from "../plain-words.ts";
import { readSettings, sample } from "../settings.ts";
import { STEPS } from "../steps.ts";
import { readingRemedy } from "./remedies.ts";
import { openFiles, openLog, ownFiles, reading } from "./state.ts";

const FOUND = ["", "As found"] as const;
const SEPARATORS = { ",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Spaces" };
const DECIMALS = { ".": "Point", ",": "Comma" };
const DATE_ORDERS = { dayFirst: "Day first", monthFirst: "Month first", yearFirst: "Year first" };
const TIME_UNITS = { ns: "ns", us: "µs", ms: "ms", s: "Seconds", min: "Minutes", h: "Hours", d: "Days" };
const SAMPLES = [
  ["heater", "A heater’s step test"],
  ["heaters", "Two heaters"],
  ["house", "A house on a tariff"],
  ["room", "A room"],
  ["tank", "A tank"],
] as const;

/** A drop anywhere counts: one that missed the zone would make the browser leave the page. */
function useFileDrop(): boolean {
  const [over, setOver] = useState(false);
  useLayoutEffect(() => {
    const listening = new AbortController();
    const onDrag = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setOver(event.type === "dragover");
      if (event.type === "drop") void openFiles([...event.dataTransfer.files]);
    };
    for (const type of ["dragover", "dragleave", "drop"] as const)
      addEventListener(type, onDrag, { signal: listening.signal });
    return () => listening.abort();
  }, []);
  return over;
}

function Sources() {
  const over = useFileDrop();
  const [pasted, setPasted] = useState("");
  function choose({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    void openFiles([...(input.files ?? [])]);
    // Lets the same file be chosen again after it was edited.
    input.value = "";
  }
  return (
    <div class="sources">
      <div class={over ? "drop-zone over" : "drop-zone"}>
        <strong>Drop a file here</strong>
        <span class="hint">
          CSV, text, JSON or an Excel workbook, as it was saved. Several files become one log. A saved model or
          controller opens too.
        </span>
        <label class="file-button">
          Choose a file
          <input type="file" multiple onChange={choose} />
        </label>
      </div>
      <div class="source">
        <label for="pasted">
          <strong>Or paste it</strong>
        </label>
        <textarea
          id="pasted"
          rows={2}
          wrap="off"
          spellcheck={false}
          onInput={(event) => setPasted(event.currentTarget.value)}
        />
        <button type="button" disabled={!pasted} onClick={() => openFiles([new File([pasted], "Pasted text")])}>
          Read the text
        </button>
      </div>
      <div class="source">
        <strong>Or take a generated sample</strong>
        <span class="hint">A simulated plant’s log, with its signals marked.</span>
        <div class="actions">
          {SAMPLES.map(([name, label]) => (
            <button type="button" onClick={() => openLog(name)}>
              {label}
            </button>
          ))}
        </div>
      </div>
    </div>
  );
}

function HowRead({ name, log: { format, names, sampleTime, warnings } }: { name: string; log: Log }) {
  const ofText: [string, string][] = [
    ["Separator", (SEPARATORS as Record<string, string>)[format.separator] ?? format.separator],
    ["Decimal mark", DECIMALS[format.decimal]],
    ["Encoding", format.encoding],
  ];
  return (
    <>
      <Readouts
        items={[
          ["Log in use", name],
          ["Rows", formatCount(format.rows)],
          ["Columns", formatCount(names.length)],
          ["Names", format.headerLine ? `Line ${format.headerLine}` : "None"],
          ["Time column", format.timeColumn ?? "None"],
          ["Sample time", sampleTime ? `${formatNumber(sampleTime, 7)} s` : "Unknown"],
          ...(format.sheet === undefined ? ofText : []),
        ]}
      />
      {format.sheets && format.sheets.length > 1 && (
        <div class="fields broad">
          <SelectField
            label="Sheet"
            setting={readSettings.sheet}
            choices={[
              ["", `As found${readSettings.sheet.text ? "" : `: ${format.sheet}`}`],
              ...format.sheets.map((sheet) => [sheet, sheet] as const),
            ]}
          />
        </div>
      )}
      <Warnings warnings={warnings} remedyOf={readingRemedy} worded={plainWords} />
    </>
  );
}

function Corrections() {
  const choices = (labels: Record<string, string>) => [FOUND, ...Object.entries(labels)];
  return (
    <Fold
      summary="Read it differently"
      settings={Object.values(readSettings)}
      needed={reading.phase.value === "failed"}
    >
      <div class="fields">
        <SelectField label="Separator" setting={readSettings.separator} choices={choices(SEPARATORS)} />
        <SelectField label="Decimal mark" setting={readSettings.decimal} choices={choices(DECIMALS)} />
        <SelectField label="Dates" setting={readSettings.dateOrder} choices={choices(DATE_ORDERS)} />
        <TextField
          label="Line of the names"
          setting={readSettings.headerLine}
          placeholder="As found"
          hint="0 for none"
        />
        <TextField label="Time column" setting={readSettings.timeColumn} placeholder="As found" hint="- for none" />
        <SelectField label="Unit of time" setting={readSettings.timeUnit} choices={choices(TIME_UNITS)} />
        <TextField label="Resample to (s)" setting={readSettings.sampleTime} placeholder="As logged" />
        <TextField label="Tag column" setting={readSettings.tagColumn} placeholder="As found" hint="- for none" />
        <TextField label="Name of the sheet" setting={readSettings.sheet} placeholder="As found" />
        <Field
          label="Columns that hold"
          setting={readSettings.hold}
          hint="One a line. They step, as inputs do."
          control={(bound) => <textarea {...bound} rows={1} spellcheck={false} />}
        />
      </div>
    </Fold>
  );
}

export function LogPanel() {
  const source = sample.value ?? ownFiles.value;
  const options = valuesOf(readSettings);
  const input = source && options && { source, options };
  useFollowing(reading, input);
  const read = reading.result.value?.output;
  const unfinished = ["running", "cancelled"].includes(reading.phase.value);
  const corrected = Object.values(readSettings).some(({ text }) => text !== "");
  return (
    <Panel {...STEPS.log}>
      <Sources />
      {sample.problem && <Problem>{sample.problem}</Problem>}
      {unfinished ? (
        <TaskBar task={reading} input={input} action="Read again" doing="Reading" worded={plainWords} />
      ) : (
        <TaskFailure task={reading} worded={plainWords} />
      )}
      <TaskFailure task={opening} />
      {read && <HowRead {...read} />}
      {(source || corrected) && <Corrections />}
    </Panel>
  );
}
