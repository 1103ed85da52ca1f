// Offers "3 new replies" for what arrived out of sight, and tells the server what has been seen.

import { need } from "./dom.js";

/** How many arrivals are remembered. */
const MAX_WAITING = 999;
/** How long seen replies are gathered before the server is told, in milliseconds. */
const REPORT_DELAY = 1500;

/** @type {Record<string, string>} */
const PLURALS = { reply: "replies", message: "messages" };

/**
 * Shows a button over the page, or with no label takes it away.
 * @param {string} label
 * @param {() => void} [go]
 */
export function offer(label, go) {
  const place = need(document, "#arrivals");
  if (!label) {
    place.replaceChildren();
    return;
  }
  const button = place.querySelector("button") ?? place.appendChild(document.createElement("button"));
  // Writing it again would have screen readers say it again.
  if (button.textContent !== label) button.textContent = label;
  button.onclick = go ?? null;
}

export class Arrivals {
  /** @type {Set<number>} In the order of arrival. Some may be on other pages. */
  #waiting = new Set();
  /** @type {Set<number>} */
  #seen = new Set();
  #timer = 0;
  #noun;
  #thread;
  #observer = new IntersectionObserver((changes) => {
    for (const { target, isIntersecting } of changes) {
      if (isIntersecting && !document.hidden && target instanceof HTMLElement) this.see(Number(target.dataset.id));
    }
    this.#show();
  });

  /**
   * @param {string} noun
   * @param {number} thread The thread whose read mark follows what is seen, or 0.
   */
  constructor(noun, thread) {
    this.#noun = noun;
    this.#thread = thread;
    document.addEventListener("visibilitychange", () => (document.hidden ? this.#report() : this.look()));
  }

  /** @param {number} id */
  add(id) {
    if (this.#waiting.size < MAX_WAITING && !this.#seen.has(id)) this.#waiting.add(id);
  }

  /** @param {number} id */
  drop(id) {
    this.#waiting.delete(id);
  }

  /** @param {number} id */
  see(id) {
    this.drop(id);
    if (this.#seen.size >= MAX_WAITING) this.#seen.clear();
    this.#seen.add(id);
    this.#timer ||= setTimeout(() => this.#report(), REPORT_DELAY);
  }

  /** Finds out what is on screen, once the page has changed. */
  look() {
    this.#observer.disconnect();
    const items = [...this.#waiting].flatMap((id) => document.getElementById(`e${id}`) ?? []);
    for (const item of items) this.#observer.observe(item);
    // Otherwise the observer does, so that the button does not flash for what is in sight.
    if (items.length === 0) this.#show();
  }

  #show() {
    const count = this.#waiting.size;
    const [first] = this.#waiting;
    offer(count ? `${count} new ${count > 1 ? PLURALS[this.#noun] : this.#noun}` : "", () => {
      if (document.getElementById(`e${first}`)) location.hash = `e${first}`;
      else location.assign(`/e/${first}/context`);
    });
  }

  #report() {
    if (this.#timer && this.#thread && document.body.dataset.viewer !== "0") {
      navigator.sendBeacon(`/e/${this.#thread}/read`, new URLSearchParams([...this.#seen].map((id) => ["seen", String(id)])));
    }
    clearTimeout(this.#timer);
    this.#timer = 0;
  }
}
