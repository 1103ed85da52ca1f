// Shows a thread at the position of its slider, in place, and plays it forward.

import { fetchPage, find, findAll, need } from "./dom.js";
import { reconcile, swap } from "./item.js";
import { localiseTimes } from "./time.js";

/** How long each step stays on screen while playing, in milliseconds. */
const STEP_PAUSE = 900;

export class Playback {
  #form;
  #slider;
  #button;
  /** The log position of each step. */
  #positions;
  /** The step that the page shows. */
  #shown;
  #fetching = false;
  #playing = false;
  #timer = 0;

  /** @param {HTMLFormElement} form */
  constructor(form) {
    this.#form = form;
    this.#slider = /** @type {HTMLInputElement} */ (need(form, "[name=step]"));
    this.#button = need(form, "[data-play]");
    this.#positions = (form.dataset.positions ?? "").split(" ");
    this.#shown = this.#slider.valueAsNumber;
    this.#button.hidden = false;
    need(form, "[data-show]").hidden = true;

    this.#button.addEventListener("click", () => (this.#playing ? this.#setPlaying(false) : this.#play()));
    this.#slider.addEventListener("input", () => {
      this.#setPlaying(false);
      this.#follow();
    });
  }

  get #atEnd() {
    return this.#slider.valueAsNumber === this.#positions.length;
  }

  #play() {
    this.#setPlaying(true);
    this.#slider.valueAsNumber = this.#atEnd ? 1 : this.#slider.valueAsNumber + 1;
    this.#follow();
  }

  /** @param {boolean} playing */
  #setPlaying(playing) {
    clearTimeout(this.#timer);
    this.#playing = playing;
    this.#button.textContent = playing ? "Pause" : "Play";
  }

  /** Catches up with the slider, one fetch at a time, so that a fast drag skips steps and answers cannot cross. */
  async #follow() {
    if (this.#fetching) return;
    this.#fetching = true;
    let problem = "";
    try {
      while (this.#shown !== this.#slider.valueAsNumber) await this.#show(this.#slider.valueAsNumber);
    } catch {
      problem = "That moment could not be shown. Try again.";
      this.#slider.valueAsNumber = this.#shown;
    }
    this.#fetching = false;
    need(document, "#connection").textContent = problem;
    if (problem || this.#atEnd) this.#setPlaying(false);
    if (this.#playing) this.#timer = setTimeout(() => this.#play(), STEP_PAUSE);
  }

  /** @param {number} step */
  async #show(step) {
    const address = `${this.#form.action}?at=${this.#positions[step - 1]}`;
    const { response, page } = await fetchPage(address);
    if (!response.ok) throw new Error(`the page answered ${response.status}`);
    localiseTimes(page);
    for (const item of findAll(page, ".item")) {
      if (!document.getElementById(item.id)) item.classList.add("fresh");
    }
    for (const region of findAll(document, "[data-region]")) swap(region, need(page, `#${region.id}`));
    for (const list of findAll(document, "#opening, #list")) reconcile(list, need(page, `#${list.id}`));
    document.title = page.title;
    this.#slider.ariaValueText = find(document, "#moment")?.textContent ?? null;
    this.#shown = step;
    history.replaceState(null, "", address);
  }
}
