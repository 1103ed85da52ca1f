// Changes to the items of a list that leave focus and drafts alone.
// An item holds an article, and after it any forms that are open.

import { find, findAll, need, stamp } from "./dom.js";
import { hasDraft } from "./draft.js";

/**
 * Replaces a part of the page if it differs. A link in it that had the focus keeps it.
 * @param {Element} old
 * @param {Element} fresh
 */
export function swap(old, fresh) {
  if (find(old, ".menu[open]")) find(fresh, ".menu")?.setAttribute("open", "");
  if (old.isEqualNode(fresh)) return;
  const focused = old.contains(document.activeElement) && document.activeElement?.getAttribute("href");
  old.replaceWith(fresh);
  if (focused) find(fresh, `a[href="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
}

/**
 * Makes an item show what a fresh one does.
 * @param {HTMLElement} item
 * @param {HTMLElement} fresh
 */
export function update(item, fresh) {
  // An erasure may be among changes that were missed, so an untouched copy of an older version goes.
  const editor = find(item, "[data-form=edit]");
  const sameText = find(item, "[data-body]")?.isEqualNode(find(fresh, "[data-body]"));
  if (editor && !sameText && !hasDraft(editor)) editor.remove();
  Object.assign(item.dataset, fresh.dataset);
  const article = find(item, "article");
  const freshArticle = need(fresh, "article");
  if (article) {
    const parts = [...article.children];
    for (const [i, part] of [...freshArticle.children].entries()) swap(parts[i], part);
  } else {
    need(item, ".vanished").replaceWith(freshArticle);
  }
}

/**
 * Takes an item's text off the page. A draft in it stays.
 * @param {HTMLElement} item
 */
export function withdraw(item) {
  if (!hasDraft(item)) {
    item.remove();
    return;
  }
  find(item, "article")?.replaceWith(stamp("gone-post"));
  dropCopies(item);
}

/**
 * Closes an item's forms, except drafts. An edit form that was only opened, or a conflict, holds the post's text too.
 * @param {HTMLElement} item
 */
export function dropCopies(item) {
  for (const form of findAll(item, ".composer")) {
    if (hasDraft(form)) find(form, ".theirs")?.remove();
    else form.remove();
  }
}

/**
 * Updates the items that a fresh list also has, and withdraws the others. It adds and moves none.
 * @param {HTMLElement} list
 * @param {HTMLElement} freshList
 * @returns The items of the fresh list, each as it is held if it is, and those that were withdrawn.
 */
export function refresh(list, freshList) {
  const held = new Map(findAll(list, ".item").map((item) => [item.id, item]));
  const wanted = findAll(freshList, ".item").map((fresh) => {
    const item = held.get(fresh.id);
    if (item) update(item, fresh);
    held.delete(fresh.id);
    return item ?? fresh;
  });
  for (const item of held.values()) withdraw(item);
  return { wanted, held };
}

/**
 * Makes a list hold what a fresh one does, in its order.
 * @param {HTMLElement} list
 * @param {HTMLElement} freshList
 */
export function reconcile(list, freshList) {
  const { wanted, held } = refresh(list, freshList);
  let next = list.firstElementChild;
  for (const item of wanted) {
    while (next && held.has(next.id)) next = next.nextElementSibling;
    // Moving an element takes the focus from it, so the others move around that one.
    if (item === next || item.contains(document.activeElement)) next = item.nextElementSibling;
    else list.insertBefore(item, next);
  }
}
