// The Node-RED flow that a user downloads: a controller node with the model in it, between two MQTT nodes.
import { type PlantModel, namesOf } from "../model/plant-model.ts";
import { type Timetable, lastingOf } from "../loop/timetable.ts";
import type { Loop } from "../loop/trial.ts";
import type { Hosting } from "./hosts.ts";

export const FLOW_FILE = "flow.json";
const PREFIX = "plant/";
/** The node's own topics. */
const RESERVED = ["mode", "model", "options", "recorder", "plan", "alerts"];

/** By signal. A column's name may hold what a topic cannot, such as + and #. */
export function topicsOf({ info }: PlantModel, { request }: Loop): Map<string, string> {
  const taken = new Set(RESERVED);
  const topics = [...Object.keys(info.signals), ...Object.keys(request.parameters)].map((name) => {
    const words = name.replace(/\s*[[(].*[\])]$/, "").match(/[\p{L}\p{N}_]+/gu) ?? ["signal"];
    const plain = words.join("-");
    let topic = plain;
    for (let count = 2; taken.has(topic); count++) topic = `${plain}-${count}`;
    taken.add(topic);
    return [name, PREFIX + topic] as const;
  });
  return new Map(topics);
}

/** A node's saved state goes by its id, so each download has new ones. */
const newId = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, "0")).join("");

function fieldOf(table: Timetable): string {
  const lasting = lastingOf(table);
  if (typeof lasting === "number") return String(lasting);
  return Object.entries(lasting)
    .map((pair) => pair.join("="))
    .join(", ");
}

export function flowOf({ model, loop, period, safe }: Hosting): string {
  const topics = topicsOf(model, loop);
  const rows = (key: string, values: Record<string, Timetable>) =>
    Object.entries(values).map(([name, value]) => ({ name, topic: topics.get(name), [key]: fieldOf(value) }));
  const { reference, disturbances, parameters } = loop.request;
  const untracked = namesOf(model.info, "output").filter((name) => !Object.hasOwn(reference, name));
  const [z, broker, controller, out, alerts, plan] = Array.from({ length: 6 }, newId);

  const inputs = namesOf(model.info, "input");
  const listed = (names: string[], suffix = "") => names.map((name) => `\`${topics.get(name)}${suffix}\``).join(", ");
  const sensors = [...namesOf(model.info, "output"), ...namesOf(model.info, "disturbance")];
  const info = [
    `Publish readings on ${listed(sensors)}, at least every ${period} s. The inputs are sent on ${listed(inputs, "/set")}.`,
    "lingp is no safety controller. Keep interlocks that do not depend on it.",
  ].join("\n\n");
  // A client has one message for when Node-RED dies, and one for when it stops.
  const parting = (event: "will" | "close") => ({
    [`${event}Topic`]: `${topics.get(inputs[0])}/set`,
    [`${event}Payload`]: String(safe[inputs[0]]),
    [`${event}Qos`]: "1",
    [`${event}Retain`]: "false",
  });
  const will = inputs.length === 1 && { ...parting("will"), ...parting("close") };
  const modeButton = (mode: string, index: number) => ({
    id: newId(),
    type: "inject",
    name: mode,
    props: [{ p: "payload" }, { p: "topic", vt: "str" }],
    repeat: "",
    topic: `${PREFIX}mode`,
    payload: mode,
    payloadType: "str",
    x: 130,
    y: 140 + 40 * index,
    wires: [[controller]],
  });
  const debug = { type: "debug", tosidebar: true, complete: "payload", x: 610, wires: [] };
  const nodes = [
    {
      id: newId(),
      type: "mqtt in",
      topic: `${PREFIX}#`,
      qos: "0",
      datatype: "auto-detect",
      broker,
      x: 130,
      y: 80,
      wires: [[controller]],
    },
    ...["auto", "manual", "off"].map(modeButton),
    {
      id: controller,
      type: "lingp-controller",
      name: "",
      period: String(period),
      prefix: PREFIX,
      inputSignals: rows("safe", safe),
      outputSignals: [...rows("reference", reference), ...untracked.map((name) => ({ name, topic: topics.get(name) }))],
      otherSignals: rows("value", { ...disturbances, ...parameters }),
      options: JSON.stringify(loop.options),
      mode: "auto",
      staleAfter: "",
      safeAfter: "",
      allowUnfit: model.info.verdict.grade === "unfit",
      file: "",
      saved: model.saved,
      x: 370,
      y: 140,
      wires: [[out], [plan], [alerts]],
    },
    {
      id: out,
      type: "mqtt out",
      name: "To the plant",
      topic: "",
      qos: "0",
      retain: "false",
      broker,
      x: 630,
      y: 80,
      wires: [],
    },
    { ...debug, id: plan, name: "Plan", active: false, y: 140 },
    { ...debug, id: alerts, name: "Alerts", active: true, y: 200 },
  ];
  const connection = { broker: "localhost", port: "1883", protocolVersion: "4", keepalive: "60", cleansession: true };
  const flow = [
    { id: z, type: "tab", label: "lingp", info },
    { id: broker, type: "mqtt-broker", name: "This machine", autoConnect: true, ...connection, ...will },
    ...nodes.map((node) => ({ ...node, z })),
  ];
  return JSON.stringify(flow, null, 2);
}
