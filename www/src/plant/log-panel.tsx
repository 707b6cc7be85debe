import type { Log } from "lingp/slim";
import { useLayoutEffect, useState } from "preact/hooks";
import { valuesOf } from "../link/setting.ts";
import { SelectField, TextField } from "../ui/fields.tsx";
import { formatCount, formatNumber } from "../ui/format.ts";
import { Panel, Problem, Readouts, Warnings } from "../ui/layout.tsx";
import { TaskBar, TaskFailure } from "../ui/task-bar.tsx";
import { useFollowing } from "../work/task.ts";
import { openLog, ownFile, reading } from "./log-state.ts";
import { readSettings, sample } from "./settings.ts";
import { STEPS } from "./steps.ts";

const FOUND = ["", "As found"] as const;
const SEPARATORS = { ",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Spaces" };
const DECIMALS = { ".": "Point", ",": "Comma" };
const DATE_ORDERS = { dayFirst: "Day first", monthFirst: "Month first", yearFirst: "Year first" };
const TIME_UNITS = { ns: "ns", us: "µs", ms: "ms", s: "Seconds", min: "Minutes", h: "Hours", d: "Days" };

/** A drop anywhere counts: one that missed the zone would make the browser leave the page. */
function useFileDrop(): boolean {
  const [over, setOver] = useState(false);
  useLayoutEffect(() => {
    const listening = new AbortController();
    const onDrag = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setOver(event.type === "dragover");
      const [file] = event.dataTransfer.files;
      if (event.type === "drop" && file) openLog(file);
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
    if (input.files?.[0]) openLog(input.files[0]);
    // Lets the same file be chosen again after it was edited.
    input.value = "";
  }
  return (
    <div class="sources">
      <div class={over ? "drop-zone over" : "drop-zone"}>
        <strong>Drop a file here</strong>
        <span class="hint">CSV or text, a column a signal, as your logger or spreadsheet saved it.</span>
        <label class="file-button">
          Choose a file
          <input type="file" onChange={choose} />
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
        <button type="button" disabled={!pasted} onClick={() => openLog(new File([pasted], "Pasted text"))}>
          Read the text
        </button>
      </div>
      <div class="source">
        <strong>Or take a generated sample</strong>
        <span class="hint">A simulated plant’s log, with its signals marked.</span>
        <div class="actions">
          <button type="button" onClick={() => openLog("heaters")}>
            Two heaters
          </button>
          <button type="button" onClick={() => openLog("room")}>
            A room
          </button>
        </div>
      </div>
    </div>
  );
}

function HowRead({ name, log: { format, names, sampleTime, warnings } }: { name: string; log: Log }) {
  return (
    <>
      <Readouts
        items={[
          ["Log in use", name],
          ["Rows", formatCount(format.rows)],
          ["Columns", formatCount(names.length)],
          ["Separator", (SEPARATORS as Record<string, string>)[format.separator] ?? format.separator],
          ["Decimal mark", DECIMALS[format.decimal]],
          ["Names", format.headerLine ? `Line ${format.headerLine}` : "None"],
          ["Time column", format.timeColumn ?? "None"],
          ["Sample time", sampleTime ? `${formatNumber(sampleTime, 7)} s` : "Unknown"],
          ["Encoding", format.encoding],
        ]}
      />
      <Warnings warnings={warnings} />
    </>
  );
}

function Corrections({ open }: { open: boolean }) {
  const choices = (labels: Record<string, string>) => [FOUND, ...Object.entries(labels)];
  return (
    <details open={open || undefined}>
      <summary>Read it differently</summary>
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
      </div>
    </details>
  );
}

export function LogPanel() {
  const source = sample.value ?? ownFile.value;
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
        <TaskBar task={reading} input={input} action="Read again" doing="Reading" />
      ) : (
        <TaskFailure task={reading} />
      )}
      {read && <HowRead {...read} />}
      {(source || corrected) && <Corrections open={corrected || reading.failure.value !== undefined} />}
    </Panel>
  );
}
