// Two coupled heaters that share a power limit. Halfway through, the limit drops below what both references need.
import { Controller, Model } from "lingp";
import { controllerOptions, createPlant, fitOptions, request, trainingLog } from "./plants/heaters.mjs";

const controller = new Controller(Model.fit(trainingLog(), fitOptions), controllerOptions);
const plant = createPlant(2);

for (const fuse of [110, 70]) {
  let mostPower = 0;
  for (let step = 0; step < 100; step++) {
    const { inputs } = controller.step(request(plant.measure(), { temp1: 50, temp2: 45 }, fuse));
    plant.apply(inputs);
    mostPower = Math.max(mostPower, inputs.power1 + inputs.power2);
  }
  const { temp1, temp2 } = plant.state;
  console.log(
    `fuse ${fuse} W: drew at most ${mostPower.toFixed(3)} W, ended at ${temp1.toFixed(2)} and ${temp2.toFixed(2)} °C`,
  );
}
