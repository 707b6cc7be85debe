// The nodes in a stand-in for Node-RED, on a simulated clock, for what takes days or must happen at an exact time.
import { createRequire } from "node:module";
import { join } from "node:path";

/** `packageDir` holds a built package. The clock of the test `t` starts at `now`. */
export function standIn(t, { packageDir, userDir, now }) {
  const kinds = {};
  const nodes = { createNode: (node, { id }) => (node.id = id), registerType: (type, make) => (kinds[type] = make) };
  createRequire(import.meta.url)(join(packageDir, "pkg/node-red.cjs")).default({ nodes, settings: { userDir } });
  t.mock.timers.enable({ apis: ["setTimeout", "Date"], now });

  function deploy(form) {
    const on = {};
    const node = {
      /** All that it has sent, by output. */
      sent: [[], [], []],
      errors: [],
      warnings: [],
      logged: [],
      shown: "",
      on: (event, listener) => (on[event] = listener),
      status: ({ text }) => (node.shown = text),
      log: (text) => node.logged.push(text),
      warn: (text) => node.warnings.push(text),
      error: (text) => node.errors.push(text),
      send: (outputs) => outputs.forEach((messages, port) => node.sent[port].push(...[messages ?? []].flat())),
      give: (topic, payload, more) =>
        on.input({ topic, payload, ...more }, null, (error) => error && node.error(error)),
      close: (isRemoved = false) => new Promise((done) => on.close(isRemoved, done)),
      commands: () => node.sent[0].map(({ payload }) => payload),
    };
    kinds[form.type].call(node, form);
    return node;
  }
  /** In small steps, so that each timer sees its own time. */
  function pass(seconds, step = 1) {
    for (let passed = 0; passed < seconds; passed += step) t.mock.timers.tick(1000 * step);
  }
  return { deploy, pass };
}
