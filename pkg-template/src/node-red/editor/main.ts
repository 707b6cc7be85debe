// The nodes' side in Node-RED's editor. The build puts it in one file with the forms and the help.
import { type Column, type Row, SignalList } from "./signal-list.js";

type Properties = Record<string, unknown>;

declare const RED: {
  nodes: { registerType(type: string, definition: object): void };
  notify(text: string, type: "error"): void;
};
declare const $: (selector: string) => { typedInput(options: object): void };

const field = (name: string) => document.getElementById(`node-input-${name}`) as HTMLInputElement;

const isBlank = (value: unknown) => String(value ?? "").trim() === "";
/** Node-RED replaces `${NAME}` with an environment variable. */
const isNumber = (value: unknown) => !isBlank(value) && (Number.isFinite(Number(value)) || /^\$[{(]/.test(`${value}`));
const isBlankOrNumber = (value: unknown) => isBlank(value) || isNumber(value);

function isBlankOrJson(value: unknown): boolean {
  try {
    return isBlank(value) || typeof JSON.parse(String(value)) === "object";
  } catch {
    return false;
  }
}

/** By the property that holds a list, its columns after the name and the topic. */
type Lists = Record<"inputSignals" | "outputSignals" | "otherSignals", Column[]>;

interface Definition {
  label: string;
  icon: string;
  outputLabels: string[];
  defaults: Properties;
  lists: Lists;
  prepare?(lists: Record<keyof Lists, SignalList>): void;
}

function register(type: string, { label, defaults, lists, prepare, ...look }: Definition): void {
  const listNames = Object.keys(lists) as (keyof Lists)[];
  const isComplete = (columns: Column[]) => (row: Row) =>
    !isBlank(row.name) && columns.every(({ key, required }) => !required || isNumber(row[key]));
  const listDefaults = listNames.map((name) => [
    name,
    { value: [], validate: (rows: Row[] = []) => rows.every(isComplete(lists[name])) },
  ]);
  let shown: Record<keyof Lists, SignalList>;
  RED.nodes.registerType(type, {
    ...look,
    category: "function",
    color: "#9fcdec",
    paletteLabel: label,
    inputs: 1,
    outputs: 3,
    inputLabels: "readings and commands",
    defaults: {
      name: { value: "" },
      period: { value: "", required: true, validate: isNumber },
      prefix: { value: "" },
      staleAfter: { value: "", validate: isBlankOrNumber },
      file: { value: "" },
      options: { value: "{}", validate: isBlankOrJson },
      ...Object.fromEntries(listDefaults),
      ...defaults,
    },
    label(this: Properties) {
      return this.name || label;
    },
    labelStyle(this: Properties) {
      return this.name ? "node_label_italic" : "";
    },
    oneditprepare(this: Properties) {
      $("#node-input-options").typedInput({ types: ["json"] });
      const made = listNames.map((name) => [name, new SignalList(name, lists[name], (this[name] ?? []) as Row[])]);
      shown = Object.fromEntries(made);
      prepare?.(shown);
    },
    oneditsave(this: Properties) {
      for (const name of listNames) this[name] = shown[name].rows();
    },
  });
}

interface Saved {
  format?: string;
  model?: Saved;
  signals?: { name: string; role: string }[];
  options?: { parameters?: string[] };
}

/** A chosen file goes into the flow, and its signals into the lists. */
function prepareSaved(lists: Record<keyof Lists, SignalList>): void {
  const chooser = document.getElementById("lingp-chooser") as HTMLInputElement;
  const summary = document.getElementById("lingp-saved-summary")!;
  const remove = document.getElementById("lingp-remove")!;

  function hold(text: string): void {
    field("saved").value = text;
    summary.textContent = text ? `In the flow, ${Math.ceil(text.length / 1000)} kB` : "None";
    remove.style.display = text ? "" : "none";
  }

  async function open(file: File): Promise<void> {
    const saved: Saved = JSON.parse(await file.text());
    const signals = (saved.model ?? saved).signals;
    if (!saved.format?.startsWith("lingp ") || !signals) throw new Error("It has no format and signals.");
    const named = (role: string) => signals.filter((signal) => signal.role === role).map(({ name }) => name);
    lists.inputSignals.match(named("input"));
    lists.outputSignals.match(named("output"));
    lists.otherSignals.match([...named("disturbance"), ...(saved.options?.parameters ?? [])]);
    field("file").value = "";
    hold(JSON.stringify(saved));
  }

  hold(field("saved").value);
  remove.onclick = () => hold("");
  document.getElementById("lingp-choose")!.onclick = () => chooser.click();
  chooser.onchange = () => {
    const [file] = Array.from(chooser.files ?? []);
    if (file) open(file).catch(() => RED.notify("That file is no saved lingp model or controller.", "error"));
    chooser.value = "";
  };
}

register("lingp-controller", {
  label: "lingp controller",
  icon: "font-awesome/fa-sliders",
  outputLabels: ["inputs", "plan", "alerts"],
  defaults: { saved: { value: "" }, mode: { value: "auto" }, safeAfter: { value: "", validate: isBlankOrNumber } },
  lists: {
    inputSignals: [{ key: "safe", label: "Safe value", required: true }],
    outputSignals: [{ key: "reference", label: "Reference" }],
    otherSignals: [{ key: "value", label: "First value" }],
  },
  prepare: prepareSaved,
});

const RANGE = [
  { key: "min", label: "Min" },
  { key: "max", label: "Max" },
];

register("lingp-recorder", {
  label: "lingp recorder",
  icon: "font-awesome/fa-line-chart",
  outputLabels: ["inputs", "model", "alerts"],
  defaults: {
    rows: { value: "600", required: true, validate: isNumber },
    hold: { value: "", validate: isBlankOrNumber },
  },
  lists: {
    inputSignals: [
      ...RANGE,
      { key: "maxMove", label: "Max move" },
      { key: "levels", label: "Levels" },
      { key: "minHold", label: "Min hold" },
      { key: "safe", label: "Safe value" },
    ],
    outputSignals: RANGE,
    otherSignals: [],
  },
});
