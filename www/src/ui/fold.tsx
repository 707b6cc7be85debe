import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Setting } from "../link/setting.ts";

interface Props {
  summary: string;
  /** Those inside. One that is not at its default opens it, so that a link hides nothing. */
  settings: Setting<unknown>[];
  /** Another reason to open. */
  needed?: boolean;
  children: ComponentChildren;
}

/** Fields that few need. It opens by itself, and only the user closes it. */
export function Fold({ summary, settings, needed, children }: Props) {
  const details = useRef<HTMLDetailsElement>(null);
  const wanted = needed || settings.some(({ text, defaultText }) => text !== defaultText);
  useLayoutEffect(() => {
    if (wanted) details.current!.open = true;
  }, [wanted]);
  return (
    <details ref={details}>
      <summary>{summary}</summary>
      {children}
    </details>
  );
}
