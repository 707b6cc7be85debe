import { listOf, oneOf, whole } from "../link/parsers.ts";
import { settingsOf } from "../link/setting.ts";
import { PUBLISHED_SIZES } from "../sweep/published.ts";

export const setting = settingsOf("experiment");

const size = whole(10, 1_000_000);

export const mode = setting("mode", "paper", oneOf(["paper", "live"]));
export const trainingSize = setting("size", 200, size);
export const sizes = setting("sizes", PUBLISHED_SIZES.join(" "), listOf(size, 1, 40));
export const seed = setting("seed", 1, whole(0, 2 ** 32 - 1));
export const steps = setting("steps", 100, whole(10, 10_000));
