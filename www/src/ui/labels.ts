// The package's terms, in the page's words.
import type { StepResult } from "lingp/slim";

export const STATUS_TEXT: Record<StepResult["status"], string> = {
  solved: "Solved",
  infeasible: "Limits cannot all be met",
  iterationLimit: "Stopped at the iteration limit",
  timeLimit: "Stopped at the time limit",
  fallback: "Fell back on the last plan",
};

export const UNCERTAINTIES = [
  ["zeroVariance", "Each step’s own"],
  ["propagated", "Carried forward"],
] as const;
