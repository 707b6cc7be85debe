import { useEffect, useState } from "preact/hooks";

export function CopyButton({ label, text }: { label: string; text(): string }) {
  const [outcome, setOutcome] = useState<string>();
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(undefined), 2500);
    return () => clearTimeout(timer);
  }, [outcome]);

  async function copy() {
    try {
      await navigator.clipboard.writeText(text());
      setOutcome("Copied");
    } catch {
      // Browsers offer no clipboard over plain HTTP, and a user may refuse it.
      setOutcome("No clipboard: copy it by hand");
    }
  }

  return (
    <button type="button" onClick={copy} aria-live="polite">
      {outcome ?? label}
    </button>
  );
}
