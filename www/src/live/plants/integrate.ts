/** The state after `time`, by so many steps of the classical Runge-Kutta method. */
export function integrate(slopeAt: (state: number[]) => number[], start: number[], time: number, steps: number) {
  const h = time / steps;
  let state = start;
  const along = (slope: number[], share: number) => state.map((value, at) => value + share * h * slope[at]);
  for (let step = 0; step < steps; step++) {
    const k1 = slopeAt(state);
    const k2 = slopeAt(along(k1, 0.5));
    const k3 = slopeAt(along(k2, 0.5));
    const k4 = slopeAt(along(k3, 1));
    state = state.map((value, at) => value + (h / 6) * (k1[at] + 2 * k2[at] + 2 * k3[at] + k4[at]));
  }
  return state;
}
