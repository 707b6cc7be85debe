import { LingpError } from "../error.js";

/** An object in wasm memory. If it is never freed, the glue's FinalizationRegistry frees it after garbage collection. */
export class Handle<T extends { free(): void }> {
  #object: T | undefined;
  readonly #kind: string;

  constructor(object: T, kind: string) {
    this.#object = object;
    this.#kind = kind;
  }

  /** Read the caller's arguments first: one of their getters might free the object. */
  get(): T {
    if (!this.#object) throw new LingpError("freed", `This ${this.#kind} was freed. Make a new one, or free it later.`);
    return this.#object;
  }

  free(): void {
    const object = this.#object;
    this.#object = undefined;
    object?.free();
  }
}

/** Makes `using` work. Where the engine lacks the symbol, transpilers agree on this stand-in. */
export function disposeByFree(prototype: { free(): void }): void {
  const key = Symbol.dispose ?? Symbol.for("Symbol.dispose");
  Object.defineProperty(prototype, key, { value: prototype.free, writable: true, configurable: true });
}
