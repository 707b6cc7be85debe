import { heaters } from "./heaters.ts";
import { paper } from "./paper.ts";
import { room } from "./room.ts";

/** Functions, since the paper's settings can be read only once the wasm runs. */
export const PLANTS = { paper, heaters, room };

export type PlantName = keyof typeof PLANTS;
