// Opens an action's form under its post, and sends forms without leaving the page.
// The forms are the server's own, fetched from the pages that the links lead to.

import { fetchPage, find, findAll, need } from "./dom.js";
import { fields, hasDraft } from "./draft.js";

/** How many random bytes an idempotency key has. */
const KEY_BYTES = 16;
const NO_ANSWER = "The server did not answer. Your text is still here, and sending it again will not post it twice.";

/** @typedef {import("./live.js").LivePage} LivePage */

/** @param {LivePage | null} live */
export function enhanceForms(live) {
  document.addEventListener("click", (event) => {
    const modified = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    const link = event.target instanceof Element && event.target.closest(".item a[data-action], .item .cancel");
    if (modified || !(link instanceof HTMLAnchorElement)) return;
    event.preventDefault();
    if (link.dataset.action) open(link);
    else cancel(/** @type {HTMLFormElement} */ (link.closest("form")));
  });
  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!(form instanceof HTMLFormElement && form.matches(".composer"))) return;
    event.preventDefault();
    if (form.ariaBusy !== "true") send(form, live);
  });
  addEventListener("beforeunload", (event) => {
    if (hasDraft(document)) event.preventDefault();
  });
}

/** @param {HTMLAnchorElement} link */
async function open(link) {
  const item = /** @type {HTMLElement} */ (link.closest(".item"));
  const selector = `[data-form="${link.dataset.action}"]`;
  if (!find(item, selector)) {
    const answer = await fetchPage(link.href).catch(() => null);
    if (answer?.response.redirected) {
      location.assign(link.href);
      return;
    }
    find(item, ":scope > .problem")?.remove();
    const form = answer && find(answer.page, selector);
    if (!form || !answer.response.ok) {
      item.append(problem(causeIn(answer?.page) ?? "The server did not answer. Try again in a moment."));
      return;
    }
    // A second click may have been answered first.
    if (!find(item, selector)) item.append(form);
  }
  for (const form of findAll(item, ".composer")) {
    if (!form.matches(selector) && !hasDraft(form)) form.remove();
  }
  const form = need(item, selector);
  (fields(form)[0] ?? need(form, "button")).focus({ preventScroll: true });
  form.scrollIntoView({ block: "nearest" });
}

/** @param {HTMLFormElement} form */
function cancel(form) {
  if (hasDraft(form) && !confirm("Discard what you have written?")) return;
  const item = form.closest(".item");
  if (item) find(item, `[data-action="${form.dataset.form}"]`)?.focus({ preventScroll: true });
  finish(form);
}

/**
 * @param {HTMLFormElement} form
 * @param {LivePage | null} live
 */
async function send(form, live) {
  const body = new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, String(value)]));
  setBusy(form, true);
  const answer = await fetchPage(form.action, { method: "POST", body, headers: { "Cadre-In-Place": "1" } }).catch(() => null);
  setBusy(form, false);
  if (answer?.response.status !== 204) {
    showRefusal(form, answer?.page);
    return;
  }

  const { headers } = answer.response;
  finish(form);
  if (live && form.hasAttribute("data-in-place")) {
    await live.refetch();
    const post = find(document, `#e${headers.get("Cadre-Entry")} > article`);
    if (post) {
      // The writer may have moved on while the page was fetched.
      if (document.activeElement === document.body || form.contains(document.activeElement)) {
        post.focus({ preventScroll: true });
        post.scrollIntoView({ block: "nearest" });
      }
      return;
    }
  }
  location.assign(headers.get("Location") ?? "/");
}

/**
 * @param {HTMLFormElement} form
 * @param {boolean} busy
 */
function setBusy(form, busy) {
  form.ariaBusy = String(busy);
  // Text typed now would be neither sent nor kept.
  for (const field of fields(form)) field.readOnly = busy;
}

/**
 * Closes a form that was opened under a post, and readies any other for its next use.
 * @param {HTMLFormElement} form
 */
function finish(form) {
  const item = form.closest(".item");
  if (item) {
    form.remove();
    if (!find(item, "article, .composer")) item.remove();
    return;
  }
  form.reset();
  find(form, ".problem")?.remove();
  need(form, "[name=key]").setAttribute("value", crypto.getRandomValues(new Uint8Array(KEY_BYTES)).join("-"));
}

/**
 * Takes the cause, and for a conflict the other text and its version, from the server's answer.
 * @param {HTMLFormElement} form
 * @param {Document | undefined} page
 */
function showRefusal(form, page) {
  const state = need(form, ".state");
  const fresh = page && find(page, ".composer .state");
  if (fresh) {
    state.replaceWith(fresh);
  } else {
    find(state, ".problem")?.remove();
    state.prepend(problem(causeIn(page) ?? NO_ANSWER));
  }
  need(form, ".problem").scrollIntoView({ block: "nearest" });
}

/** @param {Document | undefined} page */
function causeIn(page) {
  return page && find(page, "[role=alert]")?.textContent;
}

/** @param {string} text */
function problem(text) {
  return Object.assign(document.createElement("p"), { className: "notice problem", role: "alert", textContent: text });
}
