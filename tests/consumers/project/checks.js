// What every consumer does with the package. The results go back to the test, which judges them.

function fitArguments(lingp) {
  return [lingp.paperLog({ trainingSize: 100, seed: 1 }), lingp.paperPreset().fit];
}

/** Steers the paper's plant to `target`. */
export function closedLoop(lingp, model = lingp.Model.fit(...fitArguments(lingp))) {
  const target = -0.3;
  const controller = new lingp.Controller(model, lingp.paperPreset().controller);
  model.free();
  let y = 0;
  let status;
  for (let step = 0; step < 30; step++) {
    const result = controller.step({ measured: { y }, reference: { y: target } });
    y = lingp.paperPlant(y, result.inputs.u);
    status = result.status;
  }
  controller.free();
  return { error: Math.abs(y - target), status };
}

export async function workerFit(lingp) {
  const [data, options] = fitArguments(lingp);
  const progress = [];
  const model = await lingp.fitInWorker(data, { ...options, onProgress: (fraction) => progress.push(fraction) });
  const codeOf = (fit) => fit.catch((error) => error instanceof lingp.LingpError && error.code);
  const abort = new AbortController();
  return {
    progress,
    sameAsBlocking: JSON.stringify(model) === JSON.stringify(lingp.Model.fit(data, options)),
    loop: closedLoop(lingp, model),
    aborted: await codeOf(
      lingp.fitInWorker(data, { ...options, signal: abort.signal, onProgress: () => abort.abort() }),
    ),
    refused: await codeOf(lingp.fitInWorker({ ...data, u: data.u.slice(1) }, options)),
  };
}

export async function slimLoop(slim, wasm) {
  let beforeInit;
  try {
    slim.paperPreset();
  } catch (error) {
    beforeInit = error.code;
  }
  await Promise.all([slim.init(wasm), slim.init(wasm)]);
  return { beforeInit, loop: closedLoop(slim), workerFit: await workerFit(slim) };
}

export async function bothEntries(lingp, slim, wasm) {
  return { loop: closedLoop(lingp), workerFit: await workerFit(lingp), slim: await slimLoop(slim, wasm) };
}

export async function inPage(lingp, slim, wasm, worker) {
  const webWorker = await new Promise((resolve, reject) => {
    worker.onmessage = (event) => resolve(event.data);
    worker.onerror = (event) => reject(new Error(event.message ?? "The worker did not load."));
  });
  return { ...(await bothEntries(lingp, slim, wasm)), webWorker };
}
