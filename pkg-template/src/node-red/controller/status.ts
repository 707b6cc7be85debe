import type { Loop, LoopSample } from "../../index.js";
import type { Status } from "../red.js";
import { brief } from "../reporter.js";

/** The line under the node. `latest` is missing until the first sample. */
export function statusOf({ mode, autotune }: Loop, latest: LoopSample | undefined, unloadedBecause?: string): Status {
  const failure = autotune?.phase === "failed" ? `autotune failed: ${autotune.message}` : undefined;
  const probing = autotune && !failure && autotune.phase !== "controlling" ? autotune : undefined;
  const obstacle = unloadedBecause ?? failure ?? latest?.obstacle;
  const unconfirmed = latest?.alerts.find(({ code }) => code === "safeUnconfirmed");
  if (mode === "off" && unconfirmed)
    return { fill: "red", shape: "dot", text: `off, but ${unconfirmed.signal} is not at its safe value` };
  if (mode === "off") return { fill: "grey", shape: "ring", text: obstacle ? `off, ${obstacle}` : "off" };
  if (!latest) return { fill: "yellow", shape: "ring", text: `${mode}, ${obstacle ?? "waiting for the first sample"}` };
  if (mode === "auto" && obstacle) return { fill: "red", shape: "dot", text: `safe: ${obstacle}` };

  const inputs = Object.entries(latest.inputs)
    .map(([name, value]) => `${name} ${brief(value)}`)
    .join(", ");
  const note = failure ?? (probing && "autotune waits for auto");
  if (mode === "manual") return { fill: "blue", shape: "dot", text: `manual: ${inputs}${note ? ` (${note})` : ""}` };
  const concerns = new Set<string>(latest.alerts.map(({ code }) => code));
  if (latest.result && latest.result.status !== "solved") concerns.add(latest.result.status);
  const activity = probing ? `autotune, ${probing.phase} ${Math.round(100 * probing.progress)}%` : "auto";
  const text = `${activity}: ${inputs}`;
  if (concerns.size === 0) return { fill: "green", shape: probing ? "ring" : "dot", text };
  return { fill: "yellow", shape: "dot", text: `${text} (${[...concerns].join(", ")})` };
}
