// What Node-RED loads. The forms and the help are in editor/.
import { ControllerService } from "./controller/service.js";
import { RecorderService } from "./recorder/service.js";
import type { Form, Red, RedNode, Service } from "./red.js";
import { messageOf } from "./reporter.js";
import { Store } from "./store.js";

const SERVICES: Record<string, new (node: RedNode, form: Form, store: Store) => Service> = {
  "lingp-controller": ControllerService,
  "lingp-recorder": RecorderService,
};

function attach(node: RedNode, service: Service): void {
  node.on("input", (message, _send, done) => {
    try {
      service.receive(message);
      done();
    } catch (error) {
      done(`${String(message.topic ?? "A message with no topic")}: ${messageOf(error)}`);
    }
  });
  // Node-RED tells a listener's kind by its number of parameters.
  node.on("close", (_removed, done) => void service.close().finally(done));
}

export default function register(red: Red): void {
  for (const [type, Kind] of Object.entries(SERVICES)) {
    red.nodes.registerType(type, function (form) {
      red.nodes.createNode(this, form);
      try {
        const store = new Store(red.settings.userDir ?? ".", this.id, (problem) => this.error(problem, {}));
        attach(this, new Kind(this, form, store));
      } catch (error) {
        this.status({ fill: "red", shape: "ring", text: `not running: ${messageOf(error)}` });
        this.error(messageOf(error));
      }
    });
  }
}
