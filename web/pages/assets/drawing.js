// Keeps what a template or script drew current, and sends its forms without leaving the page.

import { fetchPage, find, findAll, need } from "./dom.js";
import { make, problem } from "./make.js";
import { morph } from "./morph.js";
import { Watch } from "./socket.js";
import { keepStill } from "./viewport.js";

/** How many random bytes an idempotency key has. */
const KEY_BYTES = 16;
const NO_ANSWER = "The server did not answer. Sending the form again will not count twice.";

/** @typedef {Extract<import("./socket.js").Message, {type: "drawn"}>} Drawn */

function newKey() {
  return crypto.getRandomValues(new Uint8Array(KEY_BYTES)).join("-");
}

/**
 * Gives the fields that the server adds to a drawn form: see drawing_forms.go.
 * @param {string} key
 */
function ownFields(key) {
  return [["cadre:key", key], ...(document.body.dataset.viewer === "0" ? [] : [["cadre:signed_in", "1"]])];
}

/**
 * Readies a form that the browser will send itself, and that a live message has drawn.
 * @param {HTMLFormElement} form
 */
function equip(form) {
  if (new FormData(form).has("cadre:key")) return;
  for (const [name, value] of ownFields(newKey())) Element.prototype.append.call(form, make("input", { type: "hidden", name, value }));
}

export class Drawing {
  #element;
  /** @type {Watch | null} */
  #watch = null;
  /** The entry that the socket was asked to draw. */
  #followed = 0;
  /** A key is kept until its form is taken, so that sending again after a lost answer writes nothing. */
  #key = "";
  #sending = false;
  /** @type {string | null} The digest of a message that came while a form was on its way. */
  #missed = null;

  /** @param {HTMLElement} element */
  constructor(element) {
    this.#element = element;
    // The answer to a form that was sent before this module ran is at an address of its own.
    if (location.pathname.endsWith("/activate")) history.replaceState(null, "", this.#address);
    Watch.riders.add({
      opened: (watch) => {
        this.#watch = watch;
        this.#follow();
      },
      message: (message) => message.type === "drawn" && this.#receive(message),
    });
    // No other module opens a socket for a visitor who watches nothing.
    if (!find(document, "[data-watch], #unread") && element.dataset.entry) new Watch(0, 0, "", { message() {}, down() {}, signedOut() {} });
    document.addEventListener("cadre:fetched", (event) => this.#adopt(/** @type {CustomEvent<Document>} */ (event).detail));
    element.addEventListener("submit", (event) => {
      const form = /** @type {HTMLFormElement} */ (event.target);
      if (!this.#isOwn(form)) equip(form);
      else if (!this.#sending) this.#send(form, event.submitter);
      if (this.#sending) event.preventDefault();
    });
  }

  get #address() {
    const { entry, mode = "view" } = this.#element.dataset;
    return `/e/${entry}${mode === "view" ? "" : `?mode=${encodeURIComponent(mode)}`}`;
  }

  /**
   * The form of an entry drawn within this one leads to that entry's page.
   * Code names a form's fields, which hide its properties, so those are never used.
   * @param {HTMLFormElement} form
   */
  #isOwn(form) {
    const { entry, mode = "" } = this.#element.dataset;
    return Element.prototype.getAttribute.call(form, "action") === `/e/${entry}/activate?mode=${encodeURIComponent(mode)}`;
  }

  #follow() {
    const { entry = "0", mode, digest } = this.#element.dataset;
    if (this.#followed && this.#followed !== Number(entry)) this.#watch?.send({ op: "undraw", entry: this.#followed });
    this.#followed = Number(entry);
    if (this.#followed) this.#watch?.send({ op: "draw", entry: this.#followed, mode, digest });
  }

  /** @param {Drawn} message */
  #receive(message) {
    const { dataset } = this.#element;
    if (this.#sending) this.#missed = message.digest;
    if (this.#sending || message.digest === dataset.digest || message.id !== this.#followed) return;
    const output = need(this.#element, ".drawn");
    const fresh = /** @type {HTMLElement} */ (output.cloneNode());
    // The server has sanitised it.
    fresh.innerHTML = message.html;
    if (message.code) fresh.append(problem("This is no longer available."));
    keepStill(() => {
      morph(output, fresh);
      this.#element.toggleAttribute("data-children", !!message.children);
    });
    dataset.digest = message.digest;
    if (!message.code && (message.plain || (message.tabs ?? []).join(" ") !== dataset.tabs)) {
      fetchPage(this.#address).then(({ page }) => this.#adopt(page), () => {});
    }
  }

  /**
   * Takes what surrounds the output from a fresh page. The output itself is the socket's to change, unless it has come or gone.
   * @param {Document} page
   */
  #adopt(page) {
    const fresh = find(page, "#drawing");
    if (!fresh || this.#sending) return;
    const { entry, digest = "" } = this.#element.dataset;
    if (entry && entry === fresh.dataset.entry) {
      fresh.dataset.digest = digest;
      fresh.toggleAttribute("data-children", this.#element.hasAttribute("data-children"));
      need(fresh, ".drawn").replaceWith(...findAll(this.#element, ":scope > :is(.refused, .unplaced, .drawn)").map((part) => part.cloneNode(true)));
    }
    keepStill(() => morph(this.#element, fresh));
    if (entry !== this.#element.dataset.entry) this.#follow();
  }

  /**
   * @param {HTMLFormElement} form
   * @param {HTMLElement | null} submitter
   */
  async #send(form, submitter) {
    const body = new URLSearchParams([...new FormData(form, submitter)].map(([name, value]) => [name, String(value)]));
    this.#key ||= newKey();
    for (const [name, value] of ownFields(this.#key)) body.set(name, value);
    const { entry, mode = "" } = this.#element.dataset;
    [this.#sending, this.#missed, this.#element.ariaBusy] = [true, null, "true"];
    const answer = await fetchPage(`/e/${entry}/activate?mode=${encodeURIComponent(mode)}`, { method: "POST", body }).catch(() => null);
    [this.#sending, this.#element.ariaBusy] = [false, null];
    const fresh = answer && find(answer.page, "#drawing");
    if (answer && answer.response.status < 500) this.#key = "";
    if (fresh && answer.response.ok) {
      HTMLFormElement.prototype.reset.call(form);
      keepStill(() => morph(this.#element, fresh));
    } else {
      const notice = problem((answer && find(answer.page, "[role=alert]")?.textContent) ?? NO_ANSWER);
      notice.classList.add("refused");
      find(this.#element, ":scope > .refused")?.remove();
      need(this.#element, ".drawn").before(notice);
    }
    find(this.#element, ".notice")?.scrollIntoView({ block: "nearest" });
    if (this.#missed !== null && this.#missed !== this.#element.dataset.digest) this.#follow();
  }
}
