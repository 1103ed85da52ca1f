// Collapses the replies under a post. The list is flat, so each is hidden in turn.

import { find, findAll } from "./dom.js";

export class Folds {
  #list;
  /** @type {Set<string | undefined>} */
  #closed = new Set();

  /** @param {HTMLElement} list */
  constructor(list) {
    this.#list = list;
    list.addEventListener("click", (event) => {
      const id = event.target instanceof Element && event.target.closest(".collapse")?.parentElement?.dataset.id;
      if (!id) return;
      if (!this.#closed.delete(id)) this.#closed.add(id);
      this.update();
    });
    addEventListener("hashchange", () => this.#reveal());
    this.update();
  }

  /** Brings the buttons, and what they hide, up to date with the list. */
  update() {
    const items = findAll(this.#list, ".item");
    /** @type {Map<string | undefined, number>} */
    const under = new Map();
    for (const { dataset } of [...items].reverse()) {
      under.set(dataset.parent, (under.get(dataset.parent) ?? 0) + 1 + (under.get(dataset.id) ?? 0));
    }
    const hiding = new Set();
    for (const item of items) {
      const { id, parent } = item.dataset;
      const count = under.get(id) ?? 0;
      if (count === 0) this.#closed.delete(id);
      item.hidden = hiding.has(parent);
      if (item.hidden || this.#closed.has(id)) hiding.add(id);
      label(item, count, this.#closed.has(id));
    }
  }

  /** A link may lead to a hidden reply. */
  #reveal() {
    const target = document.getElementById(location.hash.slice(1));
    if (!target?.hidden) return;
    for (let item = /** @type {HTMLElement | null} */ (target); item; item = document.getElementById(`e${item.dataset.parent}`)) {
      this.#closed.delete(item.dataset.parent);
    }
    this.update();
    target.scrollIntoView();
  }
}

/**
 * @param {HTMLElement} item
 * @param {number} count
 * @param {boolean} closed
 */
function label(item, count, closed) {
  let button = find(item, ":scope > .collapse");
  if (count === 0) {
    button?.remove();
    return;
  }
  if (!button) {
    button = Object.assign(document.createElement("button"), { type: "button", className: "collapse" });
    item.prepend(button);
  }
  button.ariaExpanded = String(!closed);
  button.textContent = `${count} ${count > 1 ? "replies" : "reply"}`;
}
