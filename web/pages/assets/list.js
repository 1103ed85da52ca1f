// Applies live messages to a thread's replies. A page holds only part of a list, so
// where it cannot tell an entry's place, it says so and is fetched again.

import { find, findAll, need } from "./dom.js";
import { dropCopies, update, withdraw } from "./item.js";
import { build, placeOf } from "./post.js";

/** @typedef {import("./post.js").Entry} Entry */

export class List {
  #element;
  #root;

  /**
   * @param {HTMLElement} element
   * @param {number} root
   */
  constructor(element, root) {
    this.#element = element;
    this.#root = root;
  }

  /**
   * @param {Entry} entry
   * @param {string} kind
   * @returns {boolean} Whether the page is now right.
   */
  show(entry, kind) {
    const item = document.getElementById(`e${entry.id}`);
    if (item) {
      const stays = !!find(item, "article") && item.dataset.parent === `${entry.parent}` && item.dataset.priority === `${entry.priority}`;
      update(item, build(entry, placeOf(item)));
      if (kind === "entry.erased") dropCopies(item);
      // The heading shows the root's title and place.
      return stays && (entry.id !== this.#root || (kind !== "entry.directed" && kind !== "entry.erased"));
    }
    if (entry.id === this.#root) return false;
    if (kind === "entry.commented") this.#recount(1);
    // A change of text brings no entry onto this page.
    if (kind === "entry.edited" || kind === "entry.appended" || kind === "entry.erased") return true;
    if (kind !== "entry.commented" || entry.priority !== 0 || find(this.#element, '[data-priority^="-"]')) return false;
    return this.#addReply(entry);
  }

  /**
   * @param {number} id
   * @returns {boolean} Whether the page is now right.
   */
  remove(id) {
    this.#recount(-1);
    const item = document.getElementById(`e${id}`);
    if (item) withdraw(item);
    // Its replies stay, and must say that their parent is not shown.
    return !find(this.#element, `[data-parent="${id}"]`);
  }

  /** @param {number} by */
  #recount(by) {
    const tally = need(document, "#tally");
    const count = Number(tally.dataset.replies) + by;
    if (!(count >= 0)) return;
    tally.dataset.replies = String(count);
    tally.textContent = count === 0 ? "Replies" : `${count.toLocaleString("en")} ${count > 1 ? "replies" : "reply"}`;
  }

  /**
   * A new reply goes after all that is under its parent.
   * @param {Entry} entry
   */
  #addReply(entry) {
    const parent = document.getElementById(`e${entry.parent}`);
    if (!parent || !find(parent, "article")) return false;
    let next = null;
    if (entry.parent !== this.#root) {
      const items = findAll(this.#element, ".item");
      const under = new Set([parent.dataset.id]);
      for (const item of items.slice(items.indexOf(parent) + 1)) {
        if (!under.has(item.dataset.parent)) {
          next = item;
          break;
        }
        under.add(item.dataset.id);
      }
    }
    // An orphan may or may not be under the parent.
    if (next && placeOf(next).orphan) return false;
    if (!next && hasPage("next")) return true;

    const maxDepth = Number(this.#element.dataset.maxDepth);
    const { depth } = placeOf(parent);
    const answers = depth === maxDepth ? (need(parent, ".author").textContent ?? "") : "";
    return this.#insert(build(entry, { depth: Math.min(depth + 1, maxDepth), reply: true, answers }), next);
  }

  /**
   * @param {HTMLElement} item
   * @param {HTMLElement | null} next
   */
  #insert(item, next) {
    item.classList.add("fresh");
    this.#element.insertBefore(item, next);
    return true;
  }
}

/**
 * Reports whether the list has earlier pages, or later ones.
 * @param {"first" | "next"} rel
 */
export function hasPage(rel) {
  return !!find(document, `.pager [rel=${rel}]`);
}
