// Whether to trust the model, in plain words.
import type { ModelInfo } from "lingp/slim";
import { formatNumber } from "../../format.ts";
import { plainWords } from "../plain-words.ts";
import { type PlantModel, namesOf } from "./plant-model.ts";
import { accepted, isAllowed } from "./state.ts";

export const GRADES: Record<ModelInfo["verdict"]["grade"], { name: string; look: string; advice: string }> = {
  good: {
    name: "Good",
    look: "good",
    advice: "The log shows clearly what each input does. The model knows nothing of levels that the log did not reach.",
  },
  doubtful: {
    name: "Doubtful",
    look: "warning",
    advice: "The model may serve, but the log leaves some things open. Watch the plant closely, or log more first.",
  },
  unfit: {
    name: "Unfit",
    look: "problem",
    advice: "The log does not show what the inputs do, even if the plots look right. Log again before you control.",
  },
};

const listed = new Intl.ListFormat("en-GB");

/** How far off each output was on the held-out rows, in its unit. */
export function missesOf({ info, origin, units }: PlantModel): string | undefined {
  if (!("log" in origin) || "message" in origin.heldOut.check) return undefined;
  const { validation } = origin.heldOut.check;
  const miss = (name: string) =>
    `${name} by ${formatNumber(validation[name].freeRunRmse, 2)} ${units.get(name) ?? ""}`.trimEnd();
  return listed.format(namesOf(info, "output").map(miss));
}

export function Verdict({ model }: { model: PlantModel }) {
  const { verdict, stability } = model.info;
  const { name, look, advice } = GRADES[verdict.grade];
  // Without feedback, any other plant drifts away from even a perfect model.
  const misses = stability === "stable" && missesOf(model);
  return (
    <div class={`notice verdict ${look}`} role="group" aria-label="Verdict">
      <h3>Verdict: {name.toLowerCase()}</h3>
      <p>{advice}</p>
      {verdict.reasons.map(({ message }) => (
        <p>{plainWords(message)}</p>
      ))}
      {misses && <p>In a test on rows that it had not seen, it typically missed {misses}.</p>}
      {!isAllowed(model) && (
        <button type="button" onClick={() => (accepted.value = model.saved)}>
          Go on with this unfit model anyway
        </button>
      )}
    </div>
  );
}

/** For the later steps, whose tidy charts could make one forget the verdict. */
export function Reminder({ model }: { model: PlantModel }) {
  const { grade } = model.info.verdict;
  if (grade === "good") return null;
  return (
    <p class={`notice ${GRADES[grade].look}`}>
      <strong>The model is {grade}.</strong> Your plant may act quite differently, however well the trial goes.
    </p>
  );
}
