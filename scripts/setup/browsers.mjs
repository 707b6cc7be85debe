import { which } from "../shell.mjs";
import { ensureDebianPackages } from "./apt.mjs";

/**
 * The program that the environment variable names, else one on the PATH, else Debian's after installing it.
 * @param {string} variable
 * @param {string[]} names
 * @param {string} debianPackage
 */
function ensureProgram(variable, names, debianPackage) {
  const found = process.env[variable] || which(...names);
  if (found) return found;
  ensureDebianPackages([debianPackage], `${names[0]} (or its path in ${variable})`);
  return `/usr/bin/${names[0]}`;
}

export const ensureChromium = () =>
  ensureProgram("CHROMIUM", ["chromium", "chromium-browser", "google-chrome"], "chromium");
export const ensureChromedriver = () => ensureProgram("CHROMEDRIVER", ["chromedriver"], "chromium-driver");
export const ensureFirefox = () => ensureProgram("FIREFOX", ["firefox-esr", "firefox"], "firefox-esr");

/** They keep Chromium from calling home. */
export const CHROMIUM_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
  "--disable-sync",
  "--no-first-run",
];
