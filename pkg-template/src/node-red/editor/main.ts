// The nodes' side in Node-RED's editor. The build puts it in one file with the forms and the help.
import { parametersOf } from "../parameters.js";
import {
  type Fields,
  autotuneFault,
  isBlank,
  isBlankOrJson,
  isBlankOrNumber,
  isBlankOrPositive,
  isNumber,
  isPeriod,
  isRowCount,
  isSafeAfter,
  isValue,
  isWords,
} from "./checks.js";
import { type Column, type Row, SignalList } from "./signal-list.js";

type Properties = Record<string, unknown>;

declare const RED: {
  nodes: { registerType(type: string, definition: object): void };
  events: { on(event: string, listener: (node: Properties) => void): void };
  notify(text: string, type: "error"): void;
};
declare const $: (selector: string) => {
  typedInput(options: object): void;
  on(events: string, listener: () => void): void;
};

const field = (name: string) => document.getElementById(`node-input-${name}`) as HTMLInputElement;

/** The node whose form is open. What is typed there is not yet in its properties. */
let edited: Properties | undefined;
const edit = (node: Properties | undefined) => void (edited = node);
const fieldsOf =
  (node: Properties): Fields =>
  (name) =>
    node === edited ? field(name).value : node[name];

/** An example has the same ids each time that it is imported, so each import is marked as a copy of its own. */
let hasLoaded = false;
RED.events.on("flows:loaded", () => (hasLoaded = true));
RED.events.on("nodes:add", (node) => {
  const isExample = String(node.type).startsWith("lingp-") && node.copy === "example";
  if (hasLoaded && isExample) node.copy = Math.random().toString(36).slice(2);
});

/** By the property that holds a list, its columns after the name and the topic. */
type Lists = Record<"inputSignals" | "outputSignals" | "otherSignals", Column[]>;

interface Definition {
  label: string;
  icon: string;
  outputLabels: string[];
  defaults: Properties;
  lists: Lists;
  prepare?(lists: Record<keyof Lists, SignalList>, node: Properties): void;
}

function register(type: string, { label, defaults, lists, prepare, ...look }: Definition): void {
  const listNames = Object.keys(lists) as (keyof Lists)[];
  const isComplete = (columns: Column[]) => (row: Row) =>
    !isBlank(row.name) &&
    columns.every(({ key, required, isValid }) =>
      isBlank(row[key]) ? !required : isValid?.(String(row[key])) !== false,
    );
  const listDefaults = listNames.map((name) => [
    name,
    {
      value: [],
      validate(this: Properties, rows: Row[] = []) {
        const names = listNames.flatMap((list) => ((this[list] ?? []) as Row[]).map((row) => row.name));
        return rows.every(isComplete(lists[name])) && new Set(names).size === names.length;
      },
    },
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
      period: { value: "", required: true, validate: isPeriod },
      copy: { value: "" },
      prefix: { value: "" },
      staleAfter: { value: "", validate: isBlankOrPositive },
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
      edit(this);
      $("#node-input-options").typedInput({ types: ["json"] });
      const made = listNames.map((name) => [name, new SignalList(name, lists[name], (this[name] ?? []) as Row[])]);
      shown = Object.fromEntries(made);
      prepare?.(shown, this);
    },
    oneditsave(this: Properties) {
      for (const name of listNames) this[name] = shown[name].rows();
      edit(undefined);
    },
    oneditcancel: () => edit(undefined),
    oneditdelete: () => edit(undefined),
  });
}

interface Saved {
  format?: string;
  model?: Saved;
  signals?: { name: string; role: string }[];
  options?: Record<string, unknown>;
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
    lists.otherSignals.match([...named("disturbance"), ...parametersOf(saved.options ?? {})]);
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

/** The switch hides the model's rows, and says what the form still lacks. */
function prepareAutotune({ inputSignals, outputSignals }: Record<keyof Lists, SignalList>): void {
  const form = field("autotune").closest(".lingp-form")!;
  const fault = document.getElementById("lingp-autotune-fault")!;
  const options = field("options");
  const autotune = field("autotune");
  function show(): void {
    form.classList.toggle("lingp-autotune", autotune.checked);
    const text = autotune.checked && autotuneFault(inputSignals.rows(), outputSignals.rows(), options.value);
    fault.textContent = text || "";
  }
  // Only jQuery hears the events of a typed input.
  $(".lingp-form").on("input change keyup", show);
  for (const list of [inputSignals, outputSignals]) list.onResize(show);
  show();
}

function prepareController(lists: Record<keyof Lists, SignalList>, node: Properties): void {
  // Otherwise a flow that lacks the property would count as changed once its form is closed.
  node.autotune ??= false;
  prepareSaved(lists);
  prepareAutotune(lists);
  // Node-RED checks only the field that changed.
  const recheck = () => field("safeAfter").dispatchEvent(new Event("change"));
  for (const name of ["period", "staleAfter"]) field(name).addEventListener("input", recheck);
}

const numeric = (key: string, label: string): Column => ({ key, label, isValid: isNumber });

const INPUT_DEVICE: Column[] = [
  { key: "path", label: "Path", hint: "Such as state" },
  { key: "command", label: "Command topic", hint: "Its topic and /set", isValid: (topic) => !/[+#]/.test(topic) },
  { key: "words", label: "Words", hint: "As OFF=0, ON=100", isValid: isWords },
];
const SENSOR_DEVICE: Column[] = [
  { key: "path", label: "Path", hint: "Such as DS18B20.Temperature" },
  { key: "silence", label: "Max silence", hint: "Seconds, if it reports on change", isValid: isBlankOrPositive },
];

register("lingp-controller", {
  label: "lingp controller",
  icon: "font-awesome/fa-sliders",
  outputLabels: ["inputs", "plan", "alerts"],
  defaults: {
    saved: { value: "" },
    autotune: {
      value: false,
      // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Node-RED shows a returned text only if there are two parameters.
      validate(this: Properties, isOn: unknown, _options: unknown) {
        const [inputs, outputs] = [this.inputSignals ?? [], this.outputSignals ?? []] as Row[][];
        if (this === edited || isOn !== true) return true;
        return autotuneFault(inputs, outputs, this.options) ?? true;
      },
    },
    mode: { value: "auto" },
    safeAfter: {
      value: "",
      validate(this: Properties, value: unknown) {
        return isSafeAfter(value, fieldsOf(this));
      },
    },
    allowUnfit: { value: false },
  },
  lists: {
    inputSignals: [{ ...numeric("safe", "Safe value"), required: true }, ...INPUT_DEVICE],
    outputSignals: [{ key: "reference", label: "Reference", isValid: isValue }, ...SENSOR_DEVICE],
    otherSignals: [{ key: "value", label: "First value", isValid: isValue }, ...SENSOR_DEVICE],
  },
  prepare: prepareController,
});

const RANGE = [numeric("min", "Min"), numeric("max", "Max")];

register("lingp-recorder", {
  label: "lingp recorder",
  icon: "font-awesome/fa-line-chart",
  outputLabels: ["inputs", "model", "alerts"],
  defaults: {
    rows: { value: "600", required: true, validate: isRowCount },
    hold: { value: "", validate: isBlankOrNumber },
  },
  lists: {
    inputSignals: [
      ...RANGE,
      numeric("maxMove", "Max move"),
      { key: "levels", label: "Levels" },
      numeric("minHold", "Min hold"),
      numeric("safe", "Safe value"),
      ...INPUT_DEVICE,
    ],
    outputSignals: [...RANGE, ...SENSOR_DEVICE],
    otherSignals: SENSOR_DEVICE,
  },
});
