import { fail, say } from "./shell.mjs";

/**
 * Runs the tasks that the command line names, or all of them.
 * @param {string} kind what they are, such as "tests"
 * @param {Record<string, () => void | Promise<void>>} tasks
 */
export async function runTasks(kind, tasks) {
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(tasks);
  const unknown = chosen.find((name) => !Object.hasOwn(tasks, name));
  if (unknown) fail(`There are no "${unknown}" ${kind}. Choose from ${Object.keys(tasks).join(", ")}.`);
  for (const name of chosen) {
    say(`Running the ${name} ${kind}`);
    await tasks[name]();
  }
  say(`These ${kind} passed: ${chosen.join(", ")}.`);
}
