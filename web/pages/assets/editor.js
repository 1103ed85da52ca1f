// The aids around a form's body: the toolbar, its keys, and the preview.

import { fetchPage, find, findAll, need } from "./dom.js";
import { formats } from "./format.js";
import { make, problem } from "./make.js";
import { Mentions } from "./mention.js";
import { acceptFiles } from "./upload.js";

/** How long typing must pause before an open preview follows it, in milliseconds. */
const PREVIEW_PAUSE = 400;
/** @type {Record<string, string>} */
const SHORTCUTS = { b: "bold", i: "italic", k: "link" };

/**
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} area
 */
export function equip(form, area) {
  const toolbar = find(form, ".formatting");
  if (!toolbar) return;
  showToolbar(toolbar, area);
  offerPreview(form, area);
  acceptFiles(form, area);
  if (find(form, "[name=signed_in]")) new Mentions(area);
  area.addEventListener("keydown", (event) => {
    const format = (event.ctrlKey || event.metaKey) && !event.altKey && !event.shiftKey && SHORTCUTS[event.key];
    if (!format) return;
    event.preventDefault();
    formats[format](area);
  });
}

/**
 * The toolbar is one stop for Tab, and the arrow keys move within it.
 * @param {HTMLElement} toolbar
 * @param {HTMLTextAreaElement} area
 */
function showToolbar(toolbar, area) {
  const buttons = findAll(toolbar, "button");
  const rove = (/** @type {HTMLElement} */ current) => {
    for (const button of buttons) button.tabIndex = button === current ? 0 : -1;
  };
  for (const [i, button] of buttons.entries()) {
    button.addEventListener("click", () => formats[button.dataset.format ?? ""]?.(area));
    button.addEventListener("focus", () => rove(button));
    button.addEventListener("keydown", (event) => {
      const next = { ArrowRight: i + 1, ArrowLeft: i - 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      buttons.at(next % buttons.length)?.focus();
    });
  }
  // A phone would put its keyboard away if the text area lost the focus.
  toolbar.addEventListener("mousedown", (event) => event.preventDefault());
  rove(buttons[0]);
  toolbar.hidden = false;
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} area
 */
function offerPreview(form, area) {
  const button = /** @type {HTMLButtonElement} */ (need(form, "[data-preview]"));
  let asked = 0;
  let timer = 0;
  const refresh = async () => {
    const request = ++asked;
    const answer = await fetchPage("/preview", { method: "POST", body: new URLSearchParams({ body: area.value }) }).catch(() => null);
    if (request !== asked) return;
    const cause = (answer && find(answer.page, "[role=alert]")?.textContent) ?? "The server did not answer, so there is no preview.";
    const fresh = (answer && find(answer.page, ".rendering")) ?? make("div", { className: "rendering" }, problem(cause));
    find(form, ".rendering")?.remove();
    form.append(fresh);
  };
  const show = (/** @type {boolean} */ shown) => {
    button.ariaPressed = String(shown);
    clearTimeout(timer);
    asked++;
    if (shown) refresh().then(() => find(form, ".rendering")?.scrollIntoView({ block: "nearest" }));
    else find(form, ".rendering")?.remove();
  };
  button.type = "button";
  button.ariaPressed = String(!!find(form, ".rendering"));
  button.addEventListener("click", () => show(button.ariaPressed !== "true"));
  form.addEventListener("reset", () => show(false));
  area.addEventListener("input", () => {
    clearTimeout(timer);
    if (button.ariaPressed === "true") timer = setTimeout(refresh, PREVIEW_PAUSE);
  });
}
