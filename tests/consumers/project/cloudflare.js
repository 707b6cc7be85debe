import * as lingp from "lingp";
import * as slim from "lingp/slim";
import wasm from "lingp/lingp.wasm";
import { closedLoop } from "./checks.js";

const refusal = async (call) => {
  try {
    await call();
  } catch ({ code, message }) {
    return `${code}: ${message}`;
  }
};

await slim.init(wasm);

export default {
  async fetch() {
    return Response.json({
      loop: closedLoop(slim),
      rootEntry: await refusal(lingp.paperPreset),
      workerFit: await refusal(() => slim.fitInWorker(slim.paperLog({ trainingSize: 50 }))),
    });
  },
};
