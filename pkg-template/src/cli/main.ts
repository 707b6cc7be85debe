// The `lingp` command.
import { check } from "./check.js";
import { Given, helpOf, misuse } from "./command.js";
import { EXIT, type ExitCode, asFailure } from "./failure.js";
import { fit } from "./fit.js";
import { read } from "./read.js";
import { runCommand } from "./run/command.js";
import { print, say } from "./terminal.js";

/** Filled in by the build. */
declare const VERSION: string;

const COMMANDS = [read, fit, check, runCommand];

const HELP = `Usage: lingp COMMAND [options]

Learns a plant from its log, and controls it.

Commands:
${COMMANDS.map(({ name, summary }) => `  ${name.padEnd(6)} ${summary}`).join("\n")}

Examples:
${COMMANDS.map(({ examples }) => `  ${examples[0]}`).join("\n")}

Options:
  --help     Show this help, or after a command its own
  --version  Show the version
  --json     After a command: print its result as JSON

Exit codes: 0 done, 1 a fault in lingp, 2 bad usage, 3 a bad file, 4 an unfit model.`;

function show(text: string): ExitCode {
  print(...text.split("\n"));
  return EXIT.ok;
}

async function main([name, ...args]: string[]): Promise<ExitCode> {
  if (name === undefined) {
    process.stderr.write(`${HELP}\n`);
    return EXIT.usage;
  }
  if (name === "--version" || name === "-v") return show(VERSION);
  if (["--help", "-h", "help"].includes(name)) return args.length > 0 ? main([args[0], "--help"]) : show(HELP);
  if (name === "--json" && args.length > 0) return main([args[0], name, ...args.slice(1)]);
  const command = COMMANDS.find((each) => each.name === name);
  if (!command) throw misuse(`There is no command "${name}". Choose from ${COMMANDS.map((it) => it.name).join(", ")}.`);
  const given = new Given(command, args);
  return given.has("help") ? show(helpOf(command)) : command.run(given);
}

process.stderr.on("error", () => {});
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, as `head` does, is no fault.
  if (error.code === "EPIPE") return;
  say(`The result cannot be written: ${error.message}`);
  process.once("exit", () => (process.exitCode = EXIT.file));
});

main(process.argv.slice(2)).then(
  (exitCode) => (process.exitCode = exitCode),
  (error) => {
    const { exitCode, message } = asFailure(error);
    say(message);
    process.exitCode = exitCode;
  },
);
