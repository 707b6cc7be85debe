// wasm-bindgen's glue, without its default export: that loader names a file, which users' bundlers would look for.
export * from "../../../target/bindings/lingp.js";
