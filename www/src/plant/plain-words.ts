// The package's messages name its options and calls. The page has fields and buttons for those.

/** No pattern captures, so that a replacer's second argument is the place. */
const PHRASES: [RegExp, string][] = [
  [/; excitation\(\) makes (?:such a run|one)/g, ", as the test signal here does"],
  [/(?<=\b(?:the sign|that) )in signs\b/g, "under “Say what you know”"],
  [/\binputTiming to "same"/g, "“Inputs show in” to “Its own row”"],
  [/\binputTiming to "next"/g, "“Inputs show in” to “The next row”"],
  [/\b(?:set|pass) keepFaults(?:: true| to true)?/g, "keep them"],
  [/\bPass (?:sampleTime and hold|sampleTime|hold) to choose/g, "Choose otherwise under “Read it differently”"],
  [/\bname it in hold\b/g, "name it under “Columns that hold”"],
  [/\b[Pp]ass sheet (?:to choose one|for another)/g, "you can choose another under “Sheet”"],
  [/\bpass (?=[a-z]+[A-Z]|\w+: )/g, "read it with "],
  [/\bPass (?=[a-z]+[A-Z]|\w+: )/g, "Read it with "],
  [/^With prices, no output is tracked.*/g, "Give an output a minimum or a maximum, or there is no band to keep."],
  [/\bbands\.(?=.*\.m(?:in|ax)\b)|\boutputs\.(?=.*\.m(?:in|ax)\b)/g, "the limit "],
];

const FIELDS = new Map(
  Object.entries({
    dateOrder: "Dates",
    headerLine: "Line of the names",
    inputTiming: "Inputs show in",
    keepFaults: "Faulty readings",
    limitWeight: "Limit weight",
    maxMove: "Largest move",
    minHold: "Least hold",
    moveWeight: "Move weight",
    sampleTime: "Resample to",
    switchCost: "Switch cost",
    tagColumn: "Tag column",
    targetWeight: "Target weight",
    timeColumn: "Time column",
    timeUnit: "Unit of time",
  }),
);

/** What stands in quotes is the user's own text, and stays. */
export function plainWords(message: string): string {
  let text = message;
  for (const [phrase, plain] of PHRASES) {
    const isQuoted = (at: number) => text.slice(0, at).split('"').length % 2 === 0;
    text = text.replace(phrase, (found, at: number) => (isQuoted(at) ? found : plain));
  }
  return text.replace(/"[^"]*"|\w+/g, (word) => (FIELDS.has(word) ? `“${FIELDS.get(word)}”` : word));
}
