// Closes a menu as people expect: on a choice, a click elsewhere, or Escape.

import { find } from "./dom.js";

export function enhanceMenus() {
  document.addEventListener("click", (event) => {
    const menu = find(document, ".menu[open]");
    if (!(event.target instanceof Element && event.target.closest("summary")?.parentElement === menu)) menu?.removeAttribute("open");
  });
  document.addEventListener("keydown", (event) => {
    const menu = find(document, ".menu[open]");
    if (event.key !== "Escape" || !menu) return;
    menu.removeAttribute("open");
    find(menu, "summary")?.focus();
  });
}
