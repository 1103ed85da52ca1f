// Reviews the form for an entry's properties as it is changed. The server
// reconciles the presets, the grid and the string, and says what they mean.

import { fetchPage, find, findAll, need } from "./dom.js";
import { problem } from "./make.js";

/** How long typing must pause before a review, in milliseconds. */
const PAUSE = 250;

/** @param {HTMLFormElement} form */
export function reviewLive(form) {
  const field = (/** @type {string} */ name) => /** @type {HTMLInputElement} */ (need(form, `[name=${name}]`));
  let changes = 0;
  let timer = 0;

  /** @param {EventTarget | null} source */
  async function review(source) {
    const seen = changes;
    const body = new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, String(value)]));
    body.set("review", "1");
    const answer = await fetchPage(form.action, { method: "POST", body }).catch(() => null);
    // A later review takes in this change too.
    if (seen !== changes) return;
    const fresh = answer && find(answer.page, "#properties");
    if (fresh) adopt(form, fresh, source);
    else need(form, "#forecast").replaceChildren(problem((answer && find(answer.page, "[role=alert]")?.textContent) ?? "The server did not answer."));
    delete form.dataset.reviewing;
  }

  form.addEventListener("input", ({ target }) => {
    if (!(target instanceof Element)) return;
    // A string that was typed would overrule what is clicked after it.
    if (target.matches("[name=preset], [name=flag]")) field("permissions").value = field("shown").value;
    changes++;
    form.dataset.reviewing = "";
    clearTimeout(timer);
    timer = setTimeout(review, target.matches("select, [type=radio], [type=checkbox]") ? 0 : PAUSE, target);
  });
  // Browsers refill a form on reload, but not its hidden fields.
  form.autocomplete = "off";
  field("review").hidden = true;
  form.dataset.live = "";
}

/**
 * Makes the form show what a fresh one does, and leaves the focus where it is.
 * @param {HTMLFormElement} form
 * @param {HTMLElement} fresh
 * @param {EventTarget | null} source The field that was changed. If it is being typed in, it is not respelled.
 */
function adopt(form, fresh, source) {
  for (const input of /** @type {HTMLInputElement[]} */ (findAll(form, "input:not([type=hidden]), select"))) {
    const ticks = input.type === "radio" || input.type === "checkbox";
    const twin = /** @type {HTMLInputElement | null} */ (find(fresh, `[name=${input.name}]${ticks ? `[value="${input.value}"]` : ""}`));
    if (ticks) input.checked = !!twin?.checked;
    else if (twin && input.value !== twin.value && !(input === source && input.matches("[name=permissions]:focus, :invalid"))) input.value = twin.value;
  }
  for (const part of ["#measured", "#forecast", "#offer"]) {
    const [old, next] = [need(form, part), need(fresh, part)];
    if (part === "#measured" || old.textContent !== next.textContent) old.replaceChildren(...next.childNodes);
  }
}
