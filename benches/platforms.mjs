// The same step in Node, in Chromium and natively. A browser's clock is coarse, so all three time whole passes.
import { execFileSync } from "node:child_process";
import { paperPreset } from "lingp";
import { ensureRust } from "../scripts/setup/rust.mjs";
import { root } from "../scripts/shell.mjs";
import { launchChromium, serve } from "../tests/support/browser.mjs";
import { contender, reference, referenceModel } from "./cases.mjs";
import { replay } from "./measure.mjs";
import { table } from "./report.mjs";

export async function platforms() {
  const source = reference(1500);
  const { controller, requests } = contender(referenceModel(source), source.cases.tracking);
  const inNode = replay({ controller, requests }).meanMs;

  const [browser, server] = [await launchChromium(), await serve(root)];
  const page = await browser.newPage();
  await page.goto(`${server.url}package.json`);
  const inChromium = await page.evaluate(
    async ({ url, fit, source, requests }) => {
      const [lingp, measure] = [await import(`${url}pkg/index.js`), await import(`${url}benches/measure.mjs`)];
      const model = lingp.Model.fit(source.data, { ...fit, hyperparameters: source.hyperparameters });
      return measure.replay({ controller: new lingp.Controller(model, source.cases.tracking.options), requests })
        .meanMs;
    },
    { url: server.url, fit: paperPreset().fit, source, requests },
  );
  await browser.close();
  server.close();

  ensureRust();
  const native = execFileSync("cargo", ["bench", "--quiet", "--locked", "--bench", "native", "--", source.path], {
    cwd: root,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  table(
    "Mean step of `tracking` at N = 1,500, the cold one included, ms",
    ["Node", "Chromium", "Native Rust"],
    [[inNode, inChromium, Number(native)]],
  );
}
