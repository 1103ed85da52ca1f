// Opens an action's form under its post, and sends forms without leaving the page.
// The forms are the server's own, fetched from the pages that the links lead to.

import { fetchPage, find, findAll, need } from "./dom.js";
import { bodyOf, fields, hasDraft } from "./draft.js";
import { equip } from "./editor.js";
import { forget, guardDrafts, keep, linksToDrafts, save } from "./keeper.js";
import { problem } from "./make.js";
import { addQuotation, selectedIn, takeQuotation } from "./quote.js";
import { isUploading, stopUploads } from "./upload.js";
import { keepStill } from "./viewport.js";

/** How many random bytes an idempotency key has. */
const KEY_BYTES = 16;
const NO_ANSWER = "The server did not answer. Your text is still here, and sending it again will not post it twice.";

/** @typedef {import("./live.js").LivePage} LivePage */

/** @param {LivePage | null} live */
export function enhanceForms(live) {
  document.addEventListener("click", (event) => {
    const modified = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    const link = event.target instanceof Element && event.target.closest(".item a[data-action], .composer .cancel");
    if (modified || !(link instanceof HTMLAnchorElement)) return;
    event.preventDefault();
    if (link.dataset.action) open(link);
    else cancel(/** @type {HTMLFormElement} */ (link.closest("form")), link);
  });
  document.addEventListener("keydown", (event) => {
    const form = event.target instanceof Element && event.target.closest("form.composer");
    if (!(form instanceof HTMLFormElement) || event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || event.isComposing) return;
    event.preventDefault();
    form.requestSubmit();
  });
  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!(form instanceof HTMLFormElement && form.matches(".composer"))) return;
    event.preventDefault();
    if (isUploading(form)) askToWait(form);
    else if (form.ariaBusy !== "true") send(form, live);
  });
  addEventListener("beforeunload", (event) => {
    if (find(document, "[data-draft=unsaved]") || isUploading(document)) event.preventDefault();
  });

  guardDrafts(close);
  for (const form of /** @type {HTMLFormElement[]} */ (findAll(document, "form.composer"))) {
    const quotation = takeQuotation(form);
    enhance(form);
    addQuotation(form, quotation);
    // It is in the draft now, and a reload must not add it again.
    if (quotation) history.replaceState(null, "", location.pathname);
  }
  for (const link of linksToDrafts()) fetchForm(link).then((form) => form instanceof HTMLFormElement && place(link, form));
}

/** @param {HTMLFormElement} form */
function enhance(form) {
  const area = bodyOf(form);
  if (fields(form).length > 0) keep(form);
  if (area) equip(form, area);
  nameAudience(form);
  form.addEventListener("change", () => nameAudience(form));
}

/**
 * The choice of audience is folded away, so its summary repeats it.
 * @param {HTMLFormElement} form
 */
function nameAudience(form) {
  find(form, "[data-chosen]")?.replaceChildren(find(form, ".preset:has(:checked) strong")?.textContent ?? "");
}

/**
 * Gives the form that a link leads to, or why there is none, or null if the link leads elsewhere.
 * @param {HTMLAnchorElement} link
 */
async function fetchForm(link) {
  const address = link.pathname + (link.hasAttribute("data-quote") ? "?quote=1" : "");
  const answer = await fetchPage(address).catch(() => null);
  if (answer?.response.redirected) return null;
  const form = answer?.response.ok && find(answer.page, `[data-form="${link.dataset.action}"]`);
  return form instanceof HTMLFormElement ? form : (causeIn(answer?.page) ?? "The server did not answer. Try again in a moment.");
}

/**
 * Gives the form that is open under a link's post.
 * @param {HTMLAnchorElement} link
 */
function formOf(link) {
  return /** @type {HTMLFormElement | null} */ (itemOf(link)?.querySelector(`[data-form="${link.dataset.action}"]`) ?? null);
}

/**
 * Finds a link's post by its address, since a live change may have replaced the link.
 * @param {HTMLAnchorElement} link
 */
function itemOf(link) {
  return document.getElementById(`e${link.pathname.split("/")[2]}`);
}

/**
 * Puts a form under a link's post, unless an earlier answer has.
 * @param {HTMLAnchorElement} link
 * @param {HTMLFormElement} form
 */
function place(link, form) {
  const item = itemOf(link);
  if (!item || formOf(link)) return;
  keepStill(() => {
    item.append(form);
    enhance(form);
  });
}

/** @param {HTMLAnchorElement} link */
async function open(link) {
  const item = /** @type {HTMLElement} */ (link.closest(".item"));
  const quotes = link.hasAttribute("data-quote");
  let quotation = quotes ? selectedIn(item) : "";
  if (!formOf(link) || (quotes && !quotation)) {
    const fetched = await fetchForm(link);
    find(item, ":scope > .problem")?.remove();
    if (!(fetched instanceof HTMLFormElement)) {
      if (fetched) item.append(problem(fetched));
      else location.assign(link.href);
      return;
    }
    const whole = takeQuotation(fetched);
    quotation ||= whole;
    place(link, fetched);
  }
  const form = formOf(link);
  if (!form) return;
  for (const other of findAll(item, ".composer")) {
    if (other !== form && !hasDraft(other)) other.remove();
  }
  (fields(form)[0] ?? need(form, "button")).focus({ preventScroll: true });
  addQuotation(form, quotation);
  form.scrollIntoView({ block: "nearest" });
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLAnchorElement} link
 */
function cancel(form, link) {
  if (hasDraft(form) && !confirm("Discard what you have written?")) return;
  const item = form.closest(".item");
  (item ? find(item, `[data-action="${form.dataset.form}"]`) : fields(form)[0])?.focus({ preventScroll: true });
  finish(form);
  if (!item && !form.closest(".starter, .closing")) location.assign(link.href);
}

/** @param {HTMLFormElement} form */
function askToWait(form) {
  const notice = problem("Nothing was sent: wait for the upload to finish, or stop it.");
  notice.classList.add("waiting");
  find(form, ".waiting")?.remove();
  need(form, ".uploads").append(notice);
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
    save(form);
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
 * Ends a form whose draft was sent or given up.
 * @param {HTMLFormElement} form
 */
function finish(form) {
  close(form);
  forget(form);
}

/**
 * Closes a form that was opened under a post, and readies any other for its next use.
 * @param {HTMLFormElement} form
 */
function close(form) {
  stopUploads(form);
  const item = form.closest(".item");
  if (item) {
    form.remove();
    if (!find(item, "article, .composer")) item.remove();
    return;
  }
  form.reset();
  nameAudience(form);
  delete form.dataset.draft;
  for (const part of findAll(form, ".problem, .theirs, .restored")) part.remove();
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
