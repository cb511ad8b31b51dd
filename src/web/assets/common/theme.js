// Light or dark: the system's choice, until the user picks the other. Runs before the first paint.

import { keep, recall } from "./storage.js";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;

const chosen = recall("localStorage", "theme");
if (chosen) root.dataset.theme = chosen;

export function switchTheme() {
  const system = systemIsDark.matches ? "dark" : "light";
  const next = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
  if (next === system) delete root.dataset.theme;
  else root.dataset.theme = next;
  keep("localStorage", "theme", root.dataset.theme ?? null);
}
