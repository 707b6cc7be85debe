// The address after "#" holds the view and its settings. A browser never sends that part to the host.
import { effect, signal } from "@preact/signals";

export const VIEWS = ["experiment", "how-it-works", "your-plant"] as const;
export type View = (typeof VIEWS)[number];

export const currentView = signal<View>("experiment");

/** Each view keeps its settings while another is shown. */
export const queries = {
  experiment: signal(new URLSearchParams()),
  "how-it-works": signal(new URLSearchParams()),
  "your-plant": signal(new URLSearchParams()),
};

export function linkTo(view: View): string {
  const query = queries[view].value.toString();
  return query ? `#${view}?${query}` : `#${view}`;
}

function readAddress(): void {
  const [, name, query] = /^#?([^?]*)\??(.*)$/s.exec(location.hash)!;
  const view = VIEWS.find((known) => known === name) ?? "experiment";
  queries[view].value = new URLSearchParams(query);
  currentView.value = view;
}

/** Safari throws when the address changes as often as a drag would change it. */
const WRITE_DELAY_MS = 300;

export function followAddress(): void {
  readAddress();
  addEventListener("hashchange", readAddress);
  effect(() => {
    const link = linkTo(currentView.value);
    const shown = location.hash;
    // An address that changed meanwhile is about to be read, and must not be overwritten.
    const timer = setTimeout(() => location.hash === shown && history.replaceState(null, "", link), WRITE_DELAY_MS);
    return () => clearTimeout(timer);
  });
}
