import { CopyButton } from "../ui/copy-button.tsx";
import { download } from "../ui/download.ts";
import { Panel } from "../ui/layout.tsx";
import { resultsCsv } from "./csv.ts";
import type { Fit } from "./fit-report.tsx";
import type { Trial } from "./loop-report.tsx";
import { MODEL_FILE, SNIPPET_FILE, snippetOf } from "./snippet.ts";
import { STEPS } from "./steps.ts";

export function DownloadsPanel({ fit, trial }: { fit: Fit; trial: Trial | undefined }) {
  const { sampleTime } = fit.source;
  const snippet = trial && snippetOf(trial.loop, sampleTime);
  return (
    <Panel
      {...STEPS.downloads}
      lead="Put the model and the code in a project that has lingp installed. The code repeats the run above; swap its stand-in for your plant."
    >
      <div class="actions">
        <button type="button" class="primary" onClick={() => download(MODEL_FILE, "application/json", fit.saved)}>
          Download the model
        </button>
        {trial && snippet && (
          <>
            <button type="button" class="primary" onClick={() => download(SNIPPET_FILE, "text/javascript", snippet)}>
              Download the code
            </button>
            <button type="button" onClick={() => download("results.csv", "text/csv", resultsCsv(trial, sampleTime))}>
              Download the results
            </button>
            <CopyButton label="Copy the code" text={() => snippet} />
          </>
        )}
      </div>
      {snippet && (
        <pre role="group" aria-label={SNIPPET_FILE} tabIndex={0}>
          {snippet}
        </pre>
      )}
    </Panel>
  );
}
