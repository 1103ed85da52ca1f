// Tells the thread's readers that a reply is being written, and shows who else is writing one.

import { find, need } from "./dom.js";

/** How often a writer says so, and how long that is shown, in milliseconds. */
const SEND_EVERY = 3000;
const SHOWN_FOR = 6000;
const MAX_NAMED = 3;

const names = new Intl.ListFormat("en-GB");

export class Typing {
  /** @type {Map<number, {name: string, timer: number}>} */
  #writers = new Map();
  #sent = -SEND_EVERY;

  /** @param {import("./socket.js").Watch} watch */
  constructor(watch) {
    document.addEventListener("input", (event) => {
      const form = event.target instanceof HTMLTextAreaElement && event.target.closest("form[data-form=reply]");
      // A restored draft is not typing.
      if (!(form instanceof HTMLFormElement) || !event.isTrusted || performance.now() - this.#sent < SEND_EVERY) return;
      this.#sent = performance.now();
      const entry = Number(/\/e\/(\d+)\//.exec(form.getAttribute("action") ?? "")?.[1]);
      watch.send({ op: "typing", entry, private: "private" in form.dataset || !!find(form, "[name=private]:checked") });
    });
  }

  /**
   * @param {number} user
   * @param {string} name
   */
  begin(user, name) {
    clearTimeout(this.#writers.get(user)?.timer);
    this.#writers.set(user, { name, timer: setTimeout(() => this.end(user), SHOWN_FOR) });
    this.#show();
  }

  /** @param {number} user */
  end(user) {
    clearTimeout(this.#writers.get(user)?.timer);
    if (this.#writers.delete(user)) this.#show();
  }

  #show() {
    // The marks keep a right-to-left name from reordering the sentence.
    const all = [...this.#writers.values()].map(({ name }) => `\u2068${name}\u2069`);
    const who = all.length > MAX_NAMED ? `${all.length} people` : names.format(all);
    need(document, "#typing").textContent = who && `${who} ${all.length > 1 ? "are" : "is"} typing…`;
  }
}
