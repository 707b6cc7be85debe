// The sections of `npm run trial` on bands, limits and learning, with the plants of changing.mjs.
import { afterChange, band, fit, plants, pressed, record, underUpset, upsets } from "./changing.mjs";

const CHANGES = {
  "Gain × 2.5": { gain: 2.5 },
  "Gain × 0.4": { gain: 0.4 },
  "Lags × 2.5": { lag: 2.5 },
  "Dead time × 3": { delay: 3 },
};
const NARROW = { low: 35, high: 55 };

/** `report` has the ways to print a table and to make a check. LINGP_FIRST chooses the seed. */
export function changingSections(lingp, { header, row, check }) {
  const seed = Number(process.env.LINGP_FIRST ?? 1);
  const percent = (share) => `${(100 * share).toFixed(1)}%`;
  const each = (trial) => Object.entries(plants).map(([name, plant]) => trial(`\`${name}\``, plant));
  const modelOf = (plant, rows, conditions) => fit(lingp, plant, record(plant, rows, seed, conditions));
  return {
    margins() {
      header(
        "Plant",
        "Band: 100 rows",
        "Outside a narrow log",
        "Limit: 100 rows",
        "Under a load",
        "After a narrow log",
      );
      const all = each((name, plant) => {
        const [short, narrow] = [modelOf(plant, 100), modelOf(plant, 300, NARROW)];
        const bands = [
          band(short, plant, record(plant, 1500, seed + 50)),
          band(narrow, plant, record(plant, 1500, seed + 50, { low: 55, high: 85 })),
        ];
        const limits = [
          pressed(lingp, short, plant, { seed }),
          pressed(lingp, modelOf(plant, 300, { wander: 3 }), plant, { seed, wander: 3 }),
          pressed(lingp, narrow, plant, { seed }),
        ];
        row(
          name,
          ...bands.map(({ coverage, width }) => `${percent(coverage)} (${width.toFixed(1)})`),
          ...limits.map(({ rate, distance }) => `${percent(rate)} (${distance.toFixed(1)})`),
        );
        return { bands, limits };
      });
      check(
        "each band holds at least 70%",
        all.every(({ bands }) => bands.every(({ coverage }) => coverage >= 0.7)),
      );
      check(
        "each limit is passed on at most 12% of the steps",
        all.every(({ limits }) => limits.every(({ rate }) => rate <= 0.12)),
      );
    },
    changes() {
      header("Plant", ...Object.keys(CHANGES), ...Object.keys(upsets).map((it) => it[0].toUpperCase() + it.slice(1)));
      const all = each((name, plant) => {
        const model = modelOf(plant, 400);
        const changed = Object.values(CHANGES).map((change) => afterChange(lingp, model, plant, change, seed));
        const upset = Object.keys(upsets).map((kind) => underUpset(lingp, model, plant, kind, seed));
        const both = ([learned, fixed]) => `${learned.toFixed(2)} (${fixed.toFixed(2)})`;
        row(name, ...changed.map(both), ...upset.map((ratio) => ratio.toFixed(2)));
        return { changed, upset };
      });
      check(
        "after a change, at most 1.5 times the cost with a fresh log",
        all.every(({ changed }) => changed.every(([learned]) => learned <= 1.5)),
      );
      check(
        "with none, at most 1.2 times the cost without learning",
        all.every(({ upset }) => upset.every((ratio) => ratio <= 1.2)),
      );
    },
  };
}
