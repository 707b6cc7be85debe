// The timings that the paper publishes, in milliseconds.
import { range } from "d3-array";

export const PUBLISHED_MACHINE = "Matlab R2017b on an iMac with a 4.2 GHz Core i7";

export const PUBLISHED_SIZES = range(100, 1501, 100);

/** From its figure of median solving times, one for each of `PUBLISHED_SIZES`. */
export const PUBLISHED_MEDIAN_MS = {
  Ipopt: [32.7, 71, 128.6, 220, 346.6, 546.5, 788.1, 1100.1, 1348.4, 1719.3, 2100.2, 2649.4, 3090.1, 3644.7, 4220.7],
  Knitro: [36.4, 60.8, 98, 160.4, 242.9, 368.2, 535.9, 746.1, 892.7, 1145, 1392.2, 1741.3, 2035.7, 2373.8, 2734.1],
  linGP: [82.8, 82.9, 87.3, 91.4, 96.3, 103, 111.8, 123.3, 134.3, 143.3, 153.9, 165.1, 177.8, 193.1, 208.2],
};

export const PUBLISHED_TABLE_COLUMNS = ["linGP", "linGP subproblem", "Knitro", "Ipopt"];

/** From its table: by training size, the mean and the standard deviation of each of those columns. */
export const PUBLISHED_TABLE_MS = new Map([
  [500, { mean: [96, 24, 246, 331], std: [1.1, 0.2, 8.1, 38.5] }],
  [700, { mean: [112, 24, 538, 751], std: [1.5, 0.3, 17.2, 90.9] }],
  [900, { mean: [134, 24, 896, 1290], std: [1.3, 0.2, 20.8, 170] }],
  [1100, { mean: [154, 24, 1390, 2010], std: [2, 0.3, 17.5, 258] }],
  [1300, { mean: [178, 24, 2040, 2950], std: [2.91, 0.2, 36.5, 368] }],
  [1500, { mean: [209, 24, 2740, 4010], std: [4.2, 0.3, 39, 468] }],
]);
