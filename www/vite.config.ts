import { defineConfig } from "vite";

export default defineConfig({
  root: import.meta.dirname,
  // Relative addresses let any static host serve dist/ from any sub-path.
  base: "./",
  build: { outDir: "../dist", emptyOutDir: true, target: "es2022", license: { fileName: "licenses.md" } },
});
