// Where drafts wait in the browser, by user and form. The anonymous visitor's
// last only as long as the tab, since the next one may be another person.

const PREFIX = "cadre-draft ";
const MAX_DRAFTS = 30;
/** In milliseconds. */
const MAX_AGE = 30 * 24 * 3600 * 1000;

/**
 * @typedef {object} Draft
 * @property {Record<string, string>} values By the name of their field.
 * @property {boolean} private
 * @property {number} saved
 */

/** @param {string} user */
function storageOf(user) {
  return user === "0" ? sessionStorage : localStorage;
}

/**
 * Gives every user's drafts, newest first, and drops those past a limit.
 * @param {Storage} storage
 * @returns {[string, Draft][]}
 */
function tidy(storage) {
  /** @type {[string, Draft][]} */
  const all = [];
  for (const key of Object.keys(storage).filter((name) => name.startsWith(PREFIX))) {
    const draft = attempt(() => JSON.parse(storage[key]));
    if (draft?.values && Date.now() - draft.saved < MAX_AGE) all.push([key, draft]);
    else storage.removeItem(key);
  }
  all.sort(([, a], [, b]) => b.saved - a.saved);
  for (const [key] of all.splice(MAX_DRAFTS)) storage.removeItem(key);
  return all;
}

/**
 * Storage may be full, or switched off. Then this gives undefined.
 * @template T
 * @param {() => T} use
 */
export function attempt(use) {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/**
 * @param {string} user
 * @returns {Map<string, Draft>} By the name of their form.
 */
export function draftsOf(user) {
  const own = `${PREFIX}${user} `;
  const all = attempt(() => tidy(storageOf(user))) ?? [];
  return new Map(all.filter(([key]) => key.startsWith(own)).map(([key, draft]) => [key.slice(own.length), draft]));
}

/**
 * Stores a draft, or with null removes it. It reports whether that worked.
 * @param {string} user
 * @param {string} form
 * @param {Draft | null} draft
 */
export function shelve(user, form, draft) {
  return !!attempt(() => {
    const storage = storageOf(user);
    const key = `${PREFIX}${user} ${form}`;
    const isNew = storage.getItem(key) === null;
    if (draft) storage.setItem(key, JSON.stringify(draft));
    else storage.removeItem(key);
    if (draft && isNew) tidy(storage);
    return true;
  });
}
