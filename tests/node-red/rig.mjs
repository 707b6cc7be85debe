// A real Node-RED with the packed tarball, and a real MQTT broker, both on the loopback address.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ensureNodeRed, ensureNodeRedVersion } from "../../scripts/setup/node-red.mjs";
import { tarball } from "../support/installed.mjs";
import { until } from "../support/until.mjs";

const resolveIn = (folder, name) => createRequire(join(folder, "package.json")).resolve(name);
const { Aedes } = await import(pathToFileURL(resolveIn(ensureNodeRed(), "aedes")).href);
/** LINGP_NODE_RED=5 runs the tests in that version. */
const host = ensureNodeRedVersion(process.env.LINGP_NODE_RED ?? "4");

/** `heard` lists all that is published, and grows. */
async function startBroker() {
  const aedes = await Aedes.createBroker();
  const sockets = new Set();
  let isAway = false;
  const server = createServer((socket) => {
    if (isAway) return socket.destroy();
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    aedes.handle(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const heard = [];
  const listeners = new Set();
  aedes.on("publish", ({ topic, payload }) => {
    if (topic.startsWith("$SYS")) return;
    heard.push({ topic, text: payload.toString() });
    for (const listener of listeners) listener(heard.at(-1));
  });
  /** Returns the function that ends it. */
  function listen(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }
  return {
    port: server.address().port,
    heard,
    listen,
    publish: (topic, payload, retain = false) =>
      aedes.publish(
        { topic, retain, payload: typeof payload === "string" ? payload : JSON.stringify(payload) },
        () => {},
      ),
    /** Cuts Node-RED off, until the function that it returns is called. */
    goAway() {
      isAway = true;
      for (const socket of sockets) socket.destroy();
      return () => (isAway = false);
    },
    /** The first payload from now on that passes `check`, which sees each as it arrives. */
    async next(topic, check = () => true) {
      let found;
      const stop = listen((sent) => {
        if (!found && sent.topic === topic && check(JSON.parse(sent.text))) found = [JSON.parse(sent.text)];
      });
      return (await until(() => found, Boolean, `${check} on ${topic}`).finally(stop))[0];
    },
    /** The next `count` payloads. */
    async collect(topic, count) {
      const payloads = [];
      await this.next(topic, (payload) => payloads.push(payload) === count);
      return payloads;
    },
    close: () => new Promise((closed) => aedes.close(() => server.close(closed))),
  };
}

/** Nothing in it calls out: no update check, no telemetry and no catalogue of nodes. */
const SETTINGS = {
  uiHost: "127.0.0.1",
  uiPort: 0,
  flowFile: "flows.json",
  credentialSecret: false,
  mqttReconnectTime: 200,
  telemetry: { enabled: false, updateNotification: false },
  externalModules: { autoInstall: false, palette: { allowInstall: false }, modules: { allowInstall: false } },
  editorTheme: { tours: false, palette: { catalogues: [] }, codeEditor: { lib: "ace" } },
};

function installNodeRed() {
  const userDir = mkdtempSync(join(tmpdir(), "lingp-node-red-"));
  writeFileSync(join(userDir, "package.json"), JSON.stringify({ private: true }));
  writeFileSync(join(userDir, "settings.js"), `module.exports = ${JSON.stringify(SETTINGS)};`);
  execFileSync("npm", ["install", "--offline", "--silent", tarball], { cwd: userDir });
  let child;
  const nodeRed = {
    userDir,
    url: "",
    /** All that it has printed. */
    log: "",
    async start() {
      const from = nodeRed.log.length;
      child = spawn(host.node, [resolveIn(host.folder, "node-red/red.js"), "--userDir", userDir, "--no-telemetry"]);
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (nodeRed.log += text));
      [, nodeRed.url] = await nodeRed.logged(/Server now running at (\S+)/, from);
      await nodeRed.logged(/Started flows/, from);
    },
    async stop(signal = "SIGKILL") {
      if (child?.exitCode === null && child.kill(signal)) await once(child, "exit");
    },
    logged: (pattern, from = 0) => until(() => pattern.exec(nodeRed.log.slice(from)), Boolean, pattern),
    async api(path, body, deployType = "full") {
      const headers = {
        "content-type": "application/json",
        accept: "application/json",
        "node-red-deployment-type": deployType,
      };
      const sending = body && { method: "POST", body: JSON.stringify(body) };
      const response = await fetch(nodeRed.url + path, { headers, ...sending });
      if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
      return response;
    },
  };
  return nodeRed;
}

/** Nodes that publish what the lingp nodes say, under `seen/`. The flow's own nodes stay as they are. */
function probes(flow) {
  const { id: z } = flow.find(({ type }) => type === "tab");
  const { id: broker } = flow.find(({ type }) => type === "mqtt-broker");
  const out = (name) => ({ id: `probe-${name}`, type: "mqtt out", z, broker, topic: `seen/${name}`, wires: [] });
  const pick = (name, to) => ({
    id: `pick-${name}`,
    type: "change",
    z,
    rules: [{ t: "set", p: "payload", pt: "msg", to, tot: "jsonata" }],
    wires: [[`probe-${name}`]],
  });
  const controller = flow.find(({ type }) => type === "lingp-controller");
  controller?.wires[1].push("probe-plan");
  for (const node of flow.filter(({ type }) => type.startsWith("lingp-"))) node.wires[2].push("probe-alerts");
  return [
    ...["plan", "alerts", "status", "error"].map(out),
    pick("status", '{ "type": status.source.type, "text": status.text, "fill": status.fill }'),
    pick("error", '{ "message": error.message }'),
    { id: "watch-status", type: "status", z, scope: null, wires: [["pick-status"]] },
    { id: "watch-error", type: "catch", z, scope: null, wires: [["pick-error"]] },
  ].map((node, index) => ({ ...node, x: 150, y: 1000 + 40 * index }));
}

/** Starts both. `close` ends them, and removes Node-RED's files. */
export async function startRig() {
  const broker = await startBroker();
  const nodeRed = installNodeRed();
  const rig = {
    broker,
    nodeRed,
    /**
     * Points the flow at the broker, changes its nodes' properties by their type, and waits until it is connected.
     * `type` is one of the editor's: "full", "flows" or "nodes".
     */
    async deploy(original, changesByType = {}, type = "full") {
      const changes = { "mqtt-broker": { broker: "127.0.0.1", port: broker.port }, ...changesByType };
      const flow = structuredClone(original).map((node) => ({ ...node, ...changes[node.type] }));
      const from = nodeRed.log.length;
      const isEmpty = !flow.some(({ type, disabled }) => type === "tab" && !disabled);
      await nodeRed.api("flows", flow.length > 0 ? [...flow, ...probes(flow)] : [], type);
      await nodeRed.logged(
        type === "full" && !isEmpty ? /Connected to broker/ : /Started (modified )?(flows|nodes)/,
        from,
      );
    },
    /** Publishes until the plan or the status shows that it has arrived, since a new subscription takes a moment. */
    async insist(topic, payload, arrived) {
      const timer = setInterval(() => broker.publish(topic, payload), 100);
      return arrived.finally(() => clearInterval(timer));
    },
    status: (type, pattern) =>
      broker.next("seen/status", (status) => status.type === type && pattern.test(status.text)),
    async close() {
      await nodeRed.stop();
      await broker.close();
      rmSync(nodeRed.userDir, { recursive: true, force: true });
    },
  };
  await nodeRed.start().catch(async (error) => {
    await rig.close();
    throw new Error(nodeRed.log, { cause: error });
  });
  return rig;
}

/** As the editor's Import → Examples gets it. */
export async function exampleFlow({ nodeRed }) {
  return (await nodeRed.api("library/examples/flows/lingp/node-red/heater")).json();
}

export const readState = ({ nodeRed }, name) => readFileSync(join(nodeRed.userDir, "lingp", name), "utf8");
