import { heaters } from "./heaters.ts";
import { changing, unknown } from "./learners.ts";
import { paper } from "./paper.ts";
import { pendulum } from "./pendulum.ts";
import { reactor } from "./reactor.ts";
import { room } from "./room.ts";

/** Functions, since the paper's settings can be read only once the wasm runs. */
export const PLANTS = { paper, heaters, room, reactor, pendulum, unknown, changing };

export type PlantName = keyof typeof PLANTS;
