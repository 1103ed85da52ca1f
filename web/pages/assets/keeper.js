// Keeps what is typed in a form on the shelf, and puts it back for the same user only.

import { find, findAll } from "./dom.js";
import { fields, hasDraft } from "./draft.js";
import { make } from "./make.js";
import { attempt, draftsOf, shelve } from "./shelf.js";
import { withoutPlaceholders } from "./upload.js";

/** Tells the other tabs who has last signed in, or with "" that they have signed out on purpose. */
const USER_KEY = "cadre-user";
/** Marks the draft of a form under a post whose page has the same form at its foot. */
const TWIN = "#post";

/** @type {WeakMap<HTMLFormElement, { user: string, name: string, base: string | undefined }>} */
const kept = new WeakMap();

function viewer() {
  return document.body.dataset.viewer ?? "0";
}

function composers() {
  return /** @type {HTMLFormElement[]} */ (findAll(document, "form.composer"));
}

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 */
function control(form, name) {
  return /** @type {HTMLInputElement | null} */ (form.elements.namedItem(name));
}

/**
 * Gives the name of the draft of a form under a post.
 * @param {string} action
 */
function nameUnderPost(action) {
  return composers().some((form) => !form.closest(".item") && form.getAttribute("action") === action) ? action + TWIN : action;
}

/**
 * Starts keeping a form's draft, and brings back the one that it had.
 * @param {HTMLFormElement} form
 */
export function keep(form) {
  const action = form.getAttribute("action") ?? "";
  const name = form.closest(".item") ? nameUnderPost(action) : action;
  const draft = draftsOf(viewer()).get(name);
  // The browser's own memory of a form does not ask who is signed in.
  form.autocomplete = "off";
  if (draft) restore(form, draft);
  // A conflict moves the form's base on. The draft keeps the first, so that after a reload the conflict is shown again.
  kept.set(form, { user: viewer(), name, base: control(form, "base")?.value });
  form.addEventListener("input", () => save(form));
}

/**
 * @param {HTMLFormElement} form
 * @param {import("./shelf.js").Draft} draft
 */
function restore(form, draft) {
  for (const [name, value] of Object.entries(draft.values)) {
    const field = control(form, name);
    if (field) field.value = value;
  }
  if (draft.private && !control(form, "private") && !form.hasAttribute("data-private")) {
    const box = make("input", { type: "checkbox", name: "private", value: "1" });
    find(form, ".sending")?.before(make("label", { className: "check" }, box, "Private: only you and the author that you answer"));
  }
  const box = control(form, "private");
  if (box) box.checked = draft.private;
  form.closest("details")?.toggleAttribute("open", true);
  form.dataset.draft = "kept";
  find(form, ".sending")?.before(make("p", { className: "hint restored" }, "This is the draft that you left here."));
}

/** @param {HTMLFormElement} form */
export function save(form) {
  const owner = kept.get(form);
  if (!owner || !hasDraft(form)) {
    forget(form);
    return;
  }
  const values = Object.fromEntries(fields(form).map((field) => [field.name, withoutPlaceholders(field.value)]));
  // With its key, a draft whose sending went unanswered is not posted twice.
  for (const name of ["key", "preset", "group"]) {
    const field = control(form, name);
    if (field) values[name] = field.value;
  }
  if (owner.base) values.base = owner.base;
  const isPrivate = !!control(form, "private")?.checked || form.hasAttribute("data-private");
  form.dataset.draft = shelve(owner.user, owner.name, { values, private: isPrivate, saved: Date.now() }) ? "kept" : "unsaved";
}

/** @param {HTMLFormElement} form */
export function forget(form) {
  const owner = kept.get(form);
  if (owner) shelve(owner.user, owner.name, null);
  delete form.dataset.draft;
  find(form, ".restored")?.remove();
}

/** Gives the links that open the forms under this page's posts which have drafts. */
export function linksToDrafts() {
  const drafts = draftsOf(viewer());
  const links = /** @type {HTMLAnchorElement[]} */ (findAll(document, ".item a[data-action]:not([data-quote])"));
  return drafts.size ? links.filter((link) => drafts.has(nameUnderPost(link.pathname))) : [];
}

/**
 * Discards a user's drafts when they sign out, and takes them off the screen in
 * every tab once they have, or once someone else has signed in.
 * @param {(form: HTMLFormElement) => void} clear Empties a form, and leaves the shelf alone.
 */
export function guardDrafts(clear) {
  const handOver = (/** @type {string} */ user) => {
    for (const form of composers()) {
      const owner = kept.get(form);
      if (!owner || owner.user === "0" || owner.user === user || user === "0") continue;
      clear(form);
      owner.user = user || "0";
    }
  };
  if (viewer() !== "0") attempt(() => localStorage.setItem(USER_KEY, viewer()));
  addEventListener("storage", (event) => event.key === USER_KEY && event.newValue !== null && handOver(event.newValue));
  new MutationObserver(() => handOver(viewer())).observe(document.body, { attributeFilter: ["data-viewer"] });

  document.addEventListener("submit", (event) => {
    if (!(event.target instanceof Element && event.target.matches('[action="/signout"]'))) return;
    const names = [...draftsOf(viewer()).keys()];
    if (names.length && !confirm("Signing out discards the drafts that you have not sent. Sign out?")) {
      event.preventDefault();
      return;
    }
    for (const name of names) shelve(viewer(), name, null);
    attempt(() => localStorage.setItem(USER_KEY, ""));
    handOver("");
  });
}
