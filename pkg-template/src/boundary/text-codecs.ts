// The build puts these in place of the globals that wasm-bindgen's glue uses. jsdom hides those, though Node has them.
const ofNode = () => globalThis.process?.getBuiltinModule?.("node:util");

export const TextDecoder = globalThis.TextDecoder ?? ofNode()?.TextDecoder;
export const TextEncoder = globalThis.TextEncoder ?? ofNode()?.TextEncoder;
