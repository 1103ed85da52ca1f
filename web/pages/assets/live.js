// Keeps a page equal to what a fresh fetch would show. A thread applies messages
// itself; a page whose rows hold counts, or that gathers messages, is fetched again.

import { Arrivals, offer } from "./arrivals.js";
import { backoff } from "./backoff.js";
import { fetchPage, find, findAll, need, stamp } from "./dom.js";
import { hasDraft } from "./draft.js";
import { Folds } from "./folds.js";
import { reconcile, swap, withdraw } from "./item.js";
import { hasPage, List } from "./list.js";
import { showUnread } from "./notices.js";
import { showRows } from "./rows.js";
import { Watch } from "./socket.js";
import { localiseTimes } from "./time.js";
import { Typing } from "./typing.js";
import { keepStill } from "./viewport.js";

/** The least time between two fetches that messages ask for, in milliseconds. */
const REFETCH_GAP = 1000;
/** A socket hides why it was refused. After this many failures, a fetch finds out whether the sign-in has ended. */
const FAILURES_BEFORE_FETCH = 4;

/** @typedef {import("./socket.js").Message} Message */

export class LivePage {
  #element;
  #root;
  /** @type {{list: List, folds: Folds, typing: Typing} | null} What only a thread has. */
  #thread = null;
  /** @type {Arrivals | null} */
  #arrivals = null;
  /** Rows were left out of order, so as not to move under the reader. */
  #heldBack = false;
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
    this.#watch = new Watch(this.#root, this.#fetched, element.dataset.epoch ?? "", {
      message: (message) => this.#receive(message),
      down: (failures) => {
        this.#report("down");
        if (failures === FAILURES_BEFORE_FETCH) this.#refetchSoon();
      },
      signedOut: () => this.refetch(),
    });
    // They are for link previews, and would keep text that the page has lost.
    for (const meta of findAll(document, 'meta[property^="og:"], meta[name=description]')) meta.remove();
    const list = need(element, "#list");
    if (find(element, "#opening")) this.#thread = { list: new List(list, this.#root), folds: new Folds(list), typing: new Typing(this.#watch) };
    if (list.dataset.noun) this.#arrivals = new Arrivals(list.dataset.noun, this.#thread ? this.#root : 0);
    addEventListener("scroll", () => this.#heldBack && scrollY === 0 && this.#refetchSoon(), { passive: true });
    // Only a fetch that is looked at marks a conversation as read. Going back must show what was read meanwhile.
    document.addEventListener("visibilitychange", () => !document.hidden && "mail" in element.dataset && this.#refetchSoon());
    addEventListener("pageshow", (event) => event.persisted && this.#refetchSoon());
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
    } else if (message.type === "notices") {
      showUnread(message.unread);
      // An answer to one of the viewer's messages need not be in their own inbox.
      if ("mail" in this.#element.dataset) this.#refetchSoon();
    } else if (message.type === "typing") {
      this.#thread?.typing.begin(message.user, message.name);
    } else if (message.type === "reset") {
      this.#refetchSoon();
    } else if (message.type === "error" || (message.type === "gone" && message.id === this.#root)) {
      this.#end();
    } else if (message.type === "entry" || message.type === "gone") {
      this.#meanwhile?.push(message);
      this.#change(() => this.#apply(message));
    }
  }

  /** @param {Message} message */
  #apply(message) {
    if ((message.seq ?? 0) <= this.#fetched) return;
    const list = this.#thread?.list;
    if (message.type === "entry") {
      if (list && message.kind === "entry.commented") this.#arrive(message.entry.id, message.entry.author);
      if (!list?.show(message.entry, message.kind)) this.#refetchSoon();
    } else if (message.type === "gone") {
      this.#arrivals?.drop(message.id);
      if (!list) findAll(this.#element, `.item[data-id="${message.id}"]`).forEach(withdraw);
      if (!list?.remove(message.id)) this.#refetchSoon();
    }
  }

  /**
   * @param {number} id
   * @param {number} author
   */
  #arrive(id, author) {
    this.#thread?.typing.end(author);
    if (author !== 0 && author === Number(document.body.dataset.viewer)) this.#arrivals?.see(id);
    else this.#arrivals?.add(id);
  }

  /** @param {() => void} change */
  #change(change) {
    keepStill(() => {
      change();
      this.#thread?.folds.update();
    });
    this.#arrivals?.look();
  }

  /**
   * @param {HTMLElement} list
   * @param {HTMLElement} fresh
   */
  #replace(list, fresh) {
    if (list.dataset.list === "activity") {
      this.#heldBack = !showRows(list, fresh);
      return;
    }
    const before = findAll(this.#element, ".item").map((item) => Number(item.dataset.id));
    reconcile(list, fresh);
    const newest = Math.max(...before, 0);
    for (const { dataset } of findAll(list, ".item")) {
      if (Number(dataset.id) > newest) this.#arrive(Number(dataset.id), Number(dataset.author));
    }
    for (const id of before) if (!document.getElementById(`e${id}`)) this.#arrivals?.drop(id);
  }

  async #fetch() {
    const shown = findAll(this.#element, "#list > .item:has(article)").map((item) => item.dataset.id);
    const address = new URL(location.href);
    address.searchParams.set("through", (hasPage("next") && shown.at(-1)) || "0");
    if (document.hidden) address.searchParams.set("hidden", "1");
    // Another server of the same site may be behind the one that holds the socket.
    const options = { headers: { "Cadre-After": String(this.#watch.confirmed) } };
    const reached = this.#watch.seq;
    let { response, page } = await fetchPage(address, options);
    if (response.redirected && shown[0] && this.#thread) {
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
    this.#change(() => {
      for (const region of findAll(this.#element, "[data-region]")) swap(region, need(fresh, `#${region.id}`));
      for (const list of findAll(this.#element, "[data-list]")) this.#replace(list, need(fresh, `#${list.id}`));
      if (followsOn) for (const message of this.#meanwhile ?? []) this.#apply(message);
      this.#renameAddressees();
    });
    document.dispatchEvent(new CustomEvent("cadre:fetched", { detail: page }));
    if (followsOn) this.#watch.advance(this.#fetched);
    else this.#watch.startFrom(this.#fetched, epoch);
  }

  /** A reply form names the author that it answers, who may have been anonymised. */
  #renameAddressees() {
    if (!this.#thread) return;
    for (const name of findAll(this.#element, "[data-addressee]")) {
      const author = find(name.closest(".item") ?? need(this.#element, "#opening"), ".author");
      // A follow-up to one's own post names the other person.
      if (author && author.closest(".item")?.getAttribute("data-author") !== document.body.dataset.viewer) name.textContent = author.textContent;
    }
  }

  /** Takes all but drafts off the page, once its entry is out of the viewer's reach. */
  #end() {
    this.#watch.stop();
    this.#report("ended");
    offer("");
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
