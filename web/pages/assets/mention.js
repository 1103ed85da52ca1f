// Offers names while a mention is typed. The server says how each is written.

import { type } from "./format.js";
import { make } from "./make.js";

/** How long typing must pause before names are fetched, in milliseconds. */
const PAUSE = 100;
/** How far before the caret a mention may start. */
const REACH = 128;
/** The start of a mention at the end of some text, and not of an address. */
const TYPED = /(?:^|[^\p{L}\p{N}@/+=.`\\-]|[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}])(@(?:\{([^{}\n]+)|([\p{L}\p{N}\p{M}_.'-]+)))$/u;

let lists = 0;

export class Mentions {
  #area;
  #list = make("div", { id: `names-${++lists}`, className: "names", role: "listbox", ariaLabel: "People to mention", hidden: true });
  /** @type {{ name: string, mention: string }[]} */
  #offered = [];
  #active = 0;
  #timer = 0;

  /** @param {HTMLTextAreaElement} area */
  constructor(area) {
    this.#area = area;
    area.parentElement?.after(this.#list);
    area.ariaAutoComplete = "list";
    area.setAttribute("aria-controls", this.#list.id);
    area.addEventListener("input", () => {
      clearTimeout(this.#timer);
      const prefix = this.#typed()?.prefix;
      if (prefix) this.#timer = setTimeout(() => this.#fetch(prefix), PAUSE);
      else this.#close();
    });
    area.addEventListener("keydown", (event) => this.#press(event));
    for (const leaving of ["blur", "click"]) area.addEventListener(leaving, () => this.#close());
    // The text area keeps the focus.
    this.#list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  #typed() {
    const { value, selectionStart: end, selectionEnd } = this.#area;
    const found = end === selectionEnd && TYPED.exec(value.slice(Math.max(0, end - REACH), end));
    return found ? { start: end - found[1].length, end, prefix: found[2] ?? found[3] } : null;
  }

  /** @param {string} prefix */
  async #fetch(prefix) {
    const offered = await fetch(`/names?prefix=${encodeURIComponent(prefix)}`).then((answer) => answer.json()).catch(() => []);
    const typed = this.#typed();
    if (typed?.prefix !== prefix || document.activeElement !== this.#area) return;
    if (offered.length === 0) {
      this.#close();
      return;
    }
    this.#offered = offered;
    this.#list.replaceChildren(
      ...this.#offered.map(({ name }, i) => make("div", { id: `${this.#list.id}-${i}`, role: "option", dir: "auto", onclick: () => this.#pick(i) }, name)),
    );
    this.#list.hidden = false;
    this.#placeAt(typed.start);
    this.#activate(0);
  }

  /**
   * Puts the list under a character, which is found by laying out a copy of the text.
   * @param {number} offset
   */
  #placeAt(offset) {
    const area = this.#area;
    const mark = make("span", {}, "@");
    const copy = make("div", { className: "mirror", dir: "auto" }, area.value.slice(0, offset), mark);
    copy.style.width = `${area.clientWidth}px`;
    this.#list.after(copy);
    const left = Math.max(0, Math.min(mark.offsetLeft, area.offsetWidth - this.#list.offsetWidth));
    this.#list.style.left = `${area.offsetLeft + left}px`;
    this.#list.style.top = `${area.offsetTop + mark.offsetTop + mark.offsetHeight - area.scrollTop}px`;
    copy.remove();
  }

  /** @param {number} index */
  #activate(index) {
    this.#active = (index + this.#offered.length) % this.#offered.length;
    for (const [i, option] of [...this.#list.children].entries()) option.ariaSelected = String(i === this.#active);
    const option = this.#list.children[this.#active];
    this.#area.setAttribute("aria-activedescendant", option.id);
    option.scrollIntoView({ block: "nearest" });
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    if (this.#list.hidden || event.isComposing || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const { key } = event;
    if (key === "ArrowDown" || key === "ArrowUp") this.#activate(this.#active + (key === "ArrowDown" ? 1 : -1));
    else if (key === "Enter" || key === "Tab") this.#pick(this.#active);
    else if (key === "Escape") this.#close();
    else {
      if (["ArrowLeft", "ArrowRight", "Home", "End"].includes(key)) this.#close();
      return;
    }
    event.preventDefault();
  }

  /** @param {number} index */
  #pick(index) {
    const typed = this.#typed();
    if (typed) type(this.#area, `${this.#offered[index].mention} `, typed.start, typed.end);
    this.#close();
  }

  #close() {
    clearTimeout(this.#timer);
    this.#list.hidden = true;
    this.#list.replaceChildren();
    this.#area.removeAttribute("aria-activedescendant");
  }
}
