/** Loads a file of the closed-loop trials, which have no type annotations. @param {string} file */
export const fromTrials = (file) => import(new URL(`../tests/plants/${file}`, import.meta.url).href);
