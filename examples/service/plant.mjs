// Stands in for the hardware: the two heaters in real time, behind HTTP on the loopback address.
//
//     node examples/service/plant.mjs [port] [period in ms]
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { createPlant } from "../plants/heaters.mjs";

const [port = 8710, periodMs = 200] = process.argv.slice(2).map(Number);
const plant = createPlant(2);
let inputs = { power1: 0, power2: 0 };

// It runs on with the last inputs, whether a controller is there or not.
setInterval(() => plant.apply(inputs), periodMs);

const server = createServer(async (request, response) => {
  if (request.method === "PUT") {
    const { power1, power2 } = /** @type {typeof inputs} */ ((await json(request).catch(() => null)) ?? {});
    if (![power1, power2].every(Number.isFinite))
      return response.writeHead(400).end("power1 and power2 must be numbers.");
    inputs = { power1, power2 };
  }
  response.end(JSON.stringify({ measured: plant.measure(), applied: inputs }));
});
server.listen(port, "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`);
});
