import assert from "node:assert/strict";
import { test } from "node:test";
import { lingp } from "../support/installed.mjs";
import { button, chart, drag, parseFigure, readout, tableRows, until, useSite } from "./site.mjs";

const open = useSite();

test("the linGP follows the point, by mouse and by keyboard, and is the package's", async (t) => {
  const page = await open(t, "#how-it-works?size=60&seed=3&y=0.25");
  const point = page.getByRole("slider", { name: "Point of linearization" });
  await drag(point, -400, 0);
  const dragged = parseFigure(await readout(page, "At u"));
  assert.ok(dragged < 0, `dragged to ${dragged}`);
  await point.press("ArrowLeft");
  const u = await until(
    async () => parseFigure(await readout(page, "At u")),
    (value) => value < dragged,
  );

  const model = lingp.Model.fit(lingp.paperLog({ trainingSize: 60, seed: 3 }), lingp.paperPreset().fit);
  const [value, , slope] = model.linearize([0.25, u]).y.mean;
  assert.equal(parseFigure(await readout(page, "Value ±2σ")), Number(value.toPrecision(3)));
  assert.equal(parseFigure(await readout(page, "Slope ±2σ")), Number(slope.toPrecision(3)));
});

test("the iterations are those of the package's trace, and can be walked through", async (t) => {
  const page = await open(t, "#how-it-works?start=-0.5&reference=0.3&radius=2");
  const { fit, controller: options } = lingp.paperPreset();
  const controller = new lingp.Controller(
    lingp.Model.fit(lingp.paperLog({ trainingSize: 300, seed: 1 }), fit),
    options,
  );
  controller.configure({ solver: { trustRadius: 2, alternativeStarts: false, secondOrderCorrection: false } });
  const { trace } = controller.step({ measured: { y: -0.5 }, reference: { y: 0.3 }, trace: true });

  const rows = await tableRows(page, "All iterations");
  const outcomes = rows.map((row) => row.at(-1));
  assert.deepEqual(
    rows.map((row) => [parseFigure(row[2]), row.at(-1).includes("Rejected")]),
    trace.map(({ trustRadius, outcome }) => [Number(trustRadius.toPrecision(3)), outcome === "rejected"]),
  );

  const firstPlans = await chart(page, "Planned input").innerHTML();
  await button(page, "Next iteration").click();
  await page.getByText(`Iteration 2 of ${rows.length}: ${outcomes[1]}`).waitFor();
  assert.notEqual(await chart(page, "Planned input").innerHTML(), firstPlans);

  const restored = await open(
    t,
    await until(
      () => new URL(page.url()).hash,
      (hash) => hash.includes("iteration"),
    ),
  );
  await restored.getByText(`Iteration 2 of ${rows.length}`).waitFor();
});
