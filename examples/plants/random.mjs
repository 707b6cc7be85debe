// Seeded random numbers for the simulated plants, so that every run of an example is the same.

/** @param {number} seed */
export function seededRandom(seed) {
  let count = Math.imul(seed, 0x632be5ab);
  /** From 0 to 1: a counter through an integer hash. */
  function uniform() {
    count = (count + 0x9e3779b9) | 0;
    let bits = Math.imul(count ^ (count >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  }
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}
