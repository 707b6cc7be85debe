import { LingpError } from "../error.js";
import { type Trappable, enter, guarded } from "./runtime.js";

/** An object in wasm memory. If it is never freed, the glue's FinalizationRegistry frees it after garbage collection. */
export class Handle<T extends { free(): void }> implements Trappable {
  #object: T | undefined;
  readonly #kind: string;
  trap: LingpError | undefined;

  constructor(object: T, kind: string) {
    this.#object = object;
    this.#kind = kind;
  }

  /**
   * For a call of the object's own, which a trap would leave half done. Read the caller's arguments first: one of their
   * getters might free the object.
   */
  get(): T {
    const object = this.lend();
    enter(this);
    return object;
  }

  /** For a call that only reads the object, to make another. A trap in it does this one no harm. */
  lend(): T {
    if (!this.#object) throw new LingpError("freed", `This ${this.#kind} was freed. Make a new one, or free it later.`);
    if (!this.trap) return this.#object;
    const message = `This ${this.#kind} failed earlier, and cannot go on. Free it and make a new one. ${this.trap.message}`;
    throw new LingpError("internal", message, { cause: this.trap });
  }

  free(): void {
    const object = this.#object;
    this.#object = undefined;
    try {
      guarded("internal", () => object?.free());
    } catch {
      // A call that trapped never gave the object back, and so its memory is lost.
    }
  }
}

/** Makes `using` work. Where the engine lacks the symbol, transpilers agree on this stand-in. */
export function disposeByFree(prototype: { free(): void }): void {
  const key = Symbol.dispose ?? Symbol.for("Symbol.dispose");
  Object.defineProperty(prototype, key, { value: prototype.free, writable: true, configurable: true });
}
