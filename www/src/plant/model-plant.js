/**
 * The fitted model, standing in for the plant. `start` has every signal's first value.
 * @param {Pick<import("lingp").Model, "info" | "predict">} model
 * @param {Record<string, number>} start
 */
export function modelAsPlant(model, start) {
  const { regressors } = model.info;
  const outputs = Object.keys(model.info.outputs);
  /** @type {Record<string, number>[]} */
  const past = [];
  let now = Object.fromEntries(outputs.map((name) => [name, start[name]]));
  return {
    measure: () => now,
    /** @param {Record<string, number>} acting the inputs and the disturbances */
    apply(acting) {
      past.push({ ...now, ...acting });
      const next = model.predict(regressors.map(({ signal, lag }) => (past.at(-1 - lag) ?? start)[signal]));
      now = Object.fromEntries(outputs.map((name) => [name, next[name].mean]));
    },
  };
}
