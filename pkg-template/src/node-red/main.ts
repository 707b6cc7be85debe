// What Node-RED loads. The forms and the help are in editor/.
import { ControllerService } from "./controller/service.js";
import { Farewells } from "./farewell.js";
import { Lifetime } from "./lifetime.js";
import { RecorderService } from "./recorder/service.js";
import type { Red, RedNode } from "./red.js";
import { messageOf } from "./reporter.js";
import type { Kind } from "./service.js";

const KINDS: Record<string, Kind> = {
  "lingp-controller": { start: (host, form) => new ControllerService(host, form), alerts: "alerts" },
  "lingp-recorder": { start: (host, form) => new RecorderService(host, form), alerts: "recorder/alerts" },
};

function attach(node: RedNode, lifetime: Lifetime, running: Set<Lifetime>): void {
  running.add(lifetime);
  node.on("input", (message, _send, done) => {
    try {
      lifetime.receive(message);
      done();
    } catch (error) {
      done(`${String(message.topic ?? "A message with no topic")}: ${messageOf(error)}`);
    }
  });
  // Node-RED tells a listener's kind by its number of parameters.
  node.on("close", (removed, done) => {
    running.delete(lifetime);
    const report = (error: unknown) => node.error(messageOf(error));
    void lifetime.close(removed).catch(report).finally(done);
  });
}

export default function register(red: Red): void {
  const farewells = new Farewells(red);
  const running = new Set<Lifetime>();
  red.events?.on("flows:stopping", (deploy) => {
    for (const lifetime of running) {
      try {
        lifetime.beforeDeploy(deploy);
      } catch (error) {
        // It would end the deploy.
        lifetime.node.error(messageOf(error));
      }
    }
  });
  for (const [type, kind] of Object.entries(KINDS)) {
    red.nodes.registerType(type, function (form) {
      red.nodes.createNode(this, form);
      attach(this, new Lifetime(this, form, kind, farewells, red.settings.userDir ?? "."), running);
    });
  }
}
