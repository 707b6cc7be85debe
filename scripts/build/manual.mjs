// README.md, docs/ and the package's types → dist/manual, by TypeDoc. A dead link or anchor fails the build.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fail, root } from "../shell.mjs";

/** @param {string} path */
const read = (path) => readFileSync(join(root, path), "utf8");

/** Each page's title and file, in the order of the README's table. */
export const manualPages = () =>
  [...read("README.md").matchAll(/^\| \[(.+?)\]\((docs\/.+?\.md)\) \|/gm)].map(([, title, file]) => ({ title, file }));

/**
 * The keyboard must reach a table that scrolls, and a screen reader cannot reach a link inside a summary.
 * @param {string} html
 */
const accessible = (html) =>
  html
    .replaceAll("<table>", '<table tabindex="0">')
    .replaceAll(/<summary\b.*?<\/summary>/gs, (summary) => summary.replaceAll(/<a [^>]*tsd-anchor-icon.*?<\/a>/gs, ""));

export async function buildManual() {
  // It is installed only once a build has begun.
  const { Application, Converter, JSX, PageEvent } = await import("typedoc");
  const pages = manualPages();
  const app = await Application.bootstrap({
    name: "lingp",
    tsconfig: join(root, "pkg-template/tsconfig.json"),
    entryPoints: [join(root, "pkg-template/src/index.ts")],
    readme: join(root, "README.md"),
    projectDocuments: pages.map(({ file }) => join(root, file)),
    favicon: join(root, "www/public/icon.svg"),
    navigation: { includeGroups: true },
    headings: { readme: false, document: false },
    highlightLanguages: ["bash", "javascript", "json", "python", "rust", "typescript"],
    alwaysCreateEntryPointModule: false,
    customCss: join(root, "www/manual.css"),
    visibilityFilters: {},
    searchInDocuments: true,
    searchInComments: true,
    disableSources: true,
    excludeInternal: true,
    excludePrivate: true,
    excludeExternals: true,
    skipErrorChecking: true,
    validation: { notExported: false },
    logLevel: "Warn",
  });
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    project.documents?.forEach((document, index) => (document.name = pages[index].title.replaceAll("`", "")));
  });
  // TypeDoc's own links of this kind cannot be relative.
  app.renderer.hooks.on("sidebar.begin", ({ relativeURL }) =>
    JSX.createElement("p", null, JSX.createElement("a", { href: relativeURL("../index.html") }, "Open the page")),
  );
  app.renderer.on(PageEvent.END, (page) => (page.contents = accessible(page.contents ?? "")));
  const project = await app.convert();
  if (project) {
    app.validate(project);
    await app.generateDocs(project, join(root, "dist/manual"));
  }
  if (!project || app.logger.hasErrors() || app.logger.hasWarnings()) fail("The manual has the faults above.");
}
