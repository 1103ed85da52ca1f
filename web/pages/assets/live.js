// Keeps Home, a board or a thread equal to what a fresh fetch would show.

import { backoff } from "./backoff.js";
import { fetchPage, find, findAll, need, stamp } from "./dom.js";
import { hasDraft } from "./draft.js";
import { reconcile, swap, withdraw } from "./item.js";
import { hasPage, List } from "./list.js";
import { Watch } from "./socket.js";
import { localiseTimes } from "./time.js";
import { keepStill } from "./viewport.js";

/** The least time between two fetches that messages ask for, in milliseconds. */
const REFETCH_GAP = 1000;
/** A socket hides why it was refused. After this many failures, a fetch finds out whether the sign-in has ended. */
const FAILURES_BEFORE_FETCH = 4;

/** @typedef {import("./socket.js").Message} Message */

export class LivePage {
  #element;
  #root;
  #list;
  #watch;
  /** The position of the last fetch. Messages up to it tell nothing new. */
  #fetched;
  /** @type {Message[] | null} What has arrived during a fetch, whose answer may be older. */
  #meanwhile = null;
  /** Fetches run one after another. */
  #fetching = Promise.resolve();
  #fetchDue = false;
  #nextFetch = 0;
  #fetchFailures = 0;
  #signedOut = false;

  /** @param {HTMLElement} element Its data-watch, data-seq and data-epoch say where to start. */
  constructor(element) {
    this.#element = element;
    this.#root = Number(element.dataset.watch);
    this.#fetched = Number(element.dataset.seq);
    this.#list = new List(need(element, "#list"), this.#root);
    this.#watch = new Watch(this.#root, this.#fetched, element.dataset.epoch ?? "", {
      message: (message) => this.#receive(message),
      down: (failures) => {
        this.#report("down");
        if (failures === FAILURES_BEFORE_FETCH) this.#refetchSoon();
      },
      signedOut: () => this.refetch(),
    });
  }

  /** Fetches the page again and shows the differences. A failure is retried later. */
  refetch() {
    this.#fetching = this.#fetching.then(async () => {
      if (this.#gone) return;
      this.#meanwhile = [];
      try {
        await this.#fetch();
        this.#fetchFailures = 0;
        this.#nextFetch = performance.now() + REFETCH_GAP;
      } catch {
        this.#nextFetch = performance.now() + backoff(this.#fetchFailures++);
        this.#refetchSoon();
      }
      this.#meanwhile = null;
    });
    return this.#fetching;
  }

  get #gone() {
    return this.#element.hasAttribute("data-gone");
  }

  #refetchSoon() {
    if (this.#fetchDue) return;
    this.#fetchDue = true;
    setTimeout(async () => {
      await this.#fetching;
      this.#fetchDue = false;
      if (performance.now() < this.#nextFetch) this.#refetchSoon();
      else this.refetch();
    }, this.#nextFetch - performance.now());
  }

  /** @param {Message} message */
  #receive(message) {
    if (message.type === "watching") {
      this.#report("up");
    } else if (message.type === "reset") {
      this.#refetchSoon();
    } else if (message.type === "error" || (message.type === "gone" && message.id === this.#root)) {
      this.#end();
    } else if (message.type === "entry" || message.type === "gone") {
      this.#meanwhile?.push(message);
      keepStill(() => this.#apply(message));
    }
  }

  /** @param {Message} message */
  #apply(message) {
    if ((message.seq ?? 0) <= this.#fetched) return;
    if (message.type === "entry" && !this.#list.show(message.entry, message.kind)) this.#refetchSoon();
    if (message.type === "gone" && !this.#list.remove(message.id)) this.#refetchSoon();
  }

  async #fetch() {
    const shown = findAll(this.#element, "#list > .item:has(article)").map((item) => item.dataset.id);
    const address = new URL(location.href);
    address.searchParams.set("through", (hasPage("next") && shown.at(-1)) || "0");
    // Another server of the same site may be behind the one that holds the socket.
    const options = { headers: { "Cadre-After": String(this.#watch.confirmed) } };
    const reached = this.#watch.seq;
    let { response, page } = await fetchPage(address, options);
    if (response.redirected && shown[0]) {
      // The entry that this page came after has left the list.
      address.searchParams.set("from", shown[0]);
      ({ response, page } = await fetchPage(address, options));
    }
    if (this.#gone) return;
    if (!response.ok && response.status !== 404) throw new Error(`the page answered ${response.status}`);

    const fresh = find(page, "[data-watch]");
    const otherViewer = page.body.dataset.viewer !== document.body.dataset.viewer;
    if (otherViewer) {
      document.body.dataset.viewer = page.body.dataset.viewer;
      this.#signedOut = page.body.dataset.viewer === "0";
      swap(need(document, "#account"), need(page, "#account"));
    }
    if (!fresh) {
      this.#end();
      return;
    }

    document.title = page.title;
    this.#fetched = Number(fresh.dataset.seq);
    this.#element.dataset.moderator = fresh.dataset.moderator;
    const epoch = fresh.dataset.epoch ?? "";
    // After a restore, or from a server that is behind, the page may be older than what it replaces.
    const followsOn = !otherViewer && epoch === this.#watch.epoch && this.#fetched >= reached;
    localiseTimes(fresh);
    keepStill(() => {
      for (const region of findAll(this.#element, "[data-region]")) swap(region, need(fresh, `#${region.id}`));
      for (const list of findAll(this.#element, "#opening, #list")) reconcile(list, need(fresh, `#${list.id}`));
      if (followsOn) for (const message of this.#meanwhile ?? []) this.#apply(message);
      this.#renameAddressees();
    });
    if (followsOn) this.#watch.advance(this.#fetched);
    else this.#watch.startFrom(this.#fetched, epoch);
  }

  /** A reply form names the author that it answers, who may have been anonymised. */
  #renameAddressees() {
    for (const name of findAll(this.#element, "[data-addressee]")) {
      const author = find(name.closest(".item") ?? need(this.#element, "#opening"), ".author");
      if (author) name.textContent = author.textContent;
    }
  }

  /** Takes all but drafts off the page, once its entry is out of the viewer's reach. */
  #end() {
    this.#watch.stop();
    this.#report("ended");
    keepStill(() => {
      this.#element.toggleAttribute("data-gone", true);
      for (const region of findAll(this.#element, "[data-region]")) region.replaceChildren();
      for (const item of findAll(this.#element, ".item")) withdraw(item);
      for (const form of findAll(this.#element, ".starter, .closing")) {
        if (!hasDraft(form)) form.remove();
      }
      need(this.#element, "#heading").append(stamp("gone-page"));
    });
    document.title = need(this.#element, "h1").textContent ?? "";
  }

  /** @param {"up" | "down" | "ended"} state */
  #report(state) {
    const status = need(document, "#connection");
    const otherwise = this.#signedOut ? "You have been signed out." : "";
    const text = state === "down" ? "Connection lost. Reconnecting…" : otherwise;
    status.dataset.state = state;
    // Writing it again would have screen readers say it again.
    if (status.textContent !== text) status.textContent = text;
  }
}
