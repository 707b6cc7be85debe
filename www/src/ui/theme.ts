import { effect, signal } from "@preact/signals";

const systemDark = matchMedia("(prefers-color-scheme: dark)");

export const dark = signal(systemDark.matches);

export function followTheme(): void {
  systemDark.addEventListener("change", () => (dark.value = systemDark.matches));
  effect(() => {
    document.documentElement.dataset.theme = dark.value ? "dark" : "light";
  });
}
