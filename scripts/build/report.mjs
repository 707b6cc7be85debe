// www/src/report → pkg/report.html, into which the command puts a model's data.
import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fail, root } from "../shell.mjs";

export async function bundleReport() {
  const { build } = await import("vite");
  const built = await build({
    configFile: false,
    root: join(root, "www"),
    logLevel: "warn",
    publicDir: false,
    build: {
      write: false,
      target: "es2022",
      cssCodeSplit: false,
      license: { fileName: "licenses.md" },
      rollupOptions: { input: join(root, "www/src/report/main.tsx"), output: { format: "iife" } },
    },
  });
  const { output } = /** @type {import("vite").Rollup.RollupOutput} */ (built);
  const [script, style, licences] = [".js", ".css", ".md"].map((ending) => {
    const file = output.find(({ fileName }) => fileName.endsWith(ending)) ?? fail(`The report has no ${ending} file.`);
    return file.type === "chunk" ? file.code : Buffer.from(file.source).toString();
  });
  if (/<\/(script|style)|<!--/i.test(script + style)) fail("The report's code would end its own element.");
  const hash = createHash("sha256").update(script).digest("base64");
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:">
<title>lingp</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript>The plots need JavaScript.</noscript>
<div id="app"></div>
<footer><details><summary>Made by lingp. Licences of the code in this page</summary>
<pre tabindex="0">${licences.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</pre></details></footer>
<script type="application/json" id="data">"the report's data"</script>
<script>${script}</script>
</body>
</html>
`;
  writeFileSync(join(root, "pkg/report.html"), html);
}
