import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

/** Only a hang takes this long, however slow the machine. */
export const PATIENCE_MS = 300_000;

/** Waits until `read` gives a value that passes `check`, and returns it. */
export async function until(read, check = Boolean, what = check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    const value = await read();
    if (check(value)) return value;
    assert.ok(Date.now() < deadline, `Gave up waiting for ${what}. The last value was ${value}.`);
    await sleep(50);
  }
}
