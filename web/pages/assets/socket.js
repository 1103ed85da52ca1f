// One watch over the live protocol, kept up through sleep, restarts and dead connections.

import { backoff } from "./backoff.js";

/** After this many milliseconds of silence the server is asked for a sign of life. It sends one unasked every 25 s. */
const MAX_SILENCE = 35_000;
/** How long the server has to give that sign, or to accept a connection. */
const ANSWER_TIMEOUT = 8_000;
const CLOSED_SIGNED_OUT = 1008;
/** A server that closes all its sockets gives each a different time to return. */
const RESUME_IN = /resume in (\d+) ms$/;

/**
 * @typedef {{type: "entry", seq: number, kind: string, entry: import("./post.js").Entry}
 *   | {type: "gone", seq: number, id: number}
 *   | {type: "reset" | "watching", seq: number}
 *   | {type: "heartbeat", seq?: number}
 *   | {type: "notices", seq?: undefined, unread: number}
 *   | {type: "typing", seq?: undefined, parent: number, user: number, name: string}
 *   | {type: "drawn", seq?: undefined, id: number, html: string, digest: string, tabs?: string[], plain?: boolean, children?: boolean, code?: string}
 *   | {type: "error", seq?: undefined, watch?: number, code: string}} Message
 *
 * @typedef {object} Listener
 * @property {(message: Message) => void} message
 * @property {(failures: number) => void} down Told how many connections in a row have failed.
 * @property {() => void} signedOut
 */

export class Watch {
  /** @type {Set<{opened: (watch: Watch) => void, message: (message: Message) => void}>} Those who share the page's socket. */
  static riders = new Set();

  /** @type {WebSocket | null} */
  #socket = null;
  /** The one timer: for the next attempt, the next ping, or giving up on an answer. */
  #timer = 0;
  #failures = 0;
  #stopped = false;
  #confirmed = 0;
  #entry;
  #listener;

  /**
   * @param {number} entry With 0, only the count of notifications is followed.
   * @param {number} seq The position that the page shows. It advances with each message and each fetch.
   * @param {string} epoch
   * @param {Listener} listener
   */
  constructor(entry, seq, epoch, listener) {
    this.seq = seq;
    this.epoch = epoch;
    this.#entry = entry;
    this.#listener = listener;
    const wake = () => document.hidden || this.#check();
    document.addEventListener("visibilitychange", wake);
    addEventListener("online", wake);
    addEventListener("pageshow", (event) => event.persisted && wake());
    this.#connect();
  }

  /**
   * The position of the open socket's last message, or 0. Unlike seq, it is sure to be in the site's
   * present history, so that a request can wait for it: a restore from a backup closes every socket.
   */
  get confirmed() {
    return this.#confirmed;
  }

  /**
   * Notes that the page has reached a position. A resume from an earlier one would
   * not be told of the loss of an entry that the page has gained since.
   * @param {number} seq
   */
  advance(seq) {
    this.seq = Math.max(this.seq, seq);
  }

  /**
   * Starts over from a page that does not follow on from the messages so far.
   * @param {number} seq
   * @param {string} epoch
   */
  startFrom(seq, epoch) {
    this.seq = seq;
    this.epoch = epoch;
    this.#restart();
  }

  /**
   * Sends a request, if the socket is open.
   * @param {object} request
   */
  send(request) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(request));
  }

  stop() {
    this.#stopped = true;
    this.#hangUp();
  }

  /** Connects afresh, as whoever the browser is now signed in as. */
  #restart() {
    this.#hangUp();
    if (!this.#stopped) this.#connect();
  }

  #connect() {
    const socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}/api/v1/live`);
    this.#socket = socket;
    this.#after(ANSWER_TIMEOUT, () => this.#lost());
    socket.onopen = () => {
      if (this.#entry) this.send({ op: "watch", entry: this.#entry, after: this.seq, epoch: this.epoch, typing: true });
      if (document.body.dataset.viewer !== "0") this.send({ op: "notices" });
      for (const rider of Watch.riders) rider.opened(this);
      this.#heard();
    };
    socket.onmessage = (frame) => {
      this.#heard();
      for (const line of frame.data.split("\n")) {
        if (line && this.#socket === socket) this.#receive(JSON.parse(line));
      }
    };
    socket.onclose = ({ code, reason }) => {
      this.#lost(Number(RESUME_IN.exec(reason)?.[1] ?? 0));
      if (code === CLOSED_SIGNED_OUT) this.#listener.signedOut();
    };
  }

  /** @param {Message} message */
  #receive(message) {
    // The count is refused to a browser that has signed out in another tab.
    if (message.type === "error" && !message.watch) return;
    if (message.type === "error" && message.code !== "not_found") {
      this.#lost();
      return;
    }
    if (message.type === (this.#entry ? "watching" : "notices")) this.#failures = 0;
    this.#confirmed = message.seq ?? this.#confirmed;
    this.advance(this.#confirmed);
    this.#listener.message(message);
    for (const rider of Watch.riders) rider.message(message);
  }

  #heard() {
    this.#after(MAX_SILENCE, () => this.#check());
  }

  /** Finds out now whether the connection lives, or tries again at once if it is known not to. */
  #check() {
    if (!this.#socket) {
      this.#restart();
    } else if (this.#socket.readyState === WebSocket.OPEN) {
      this.send({ op: "ping" });
      this.#after(ANSWER_TIMEOUT, () => this.#lost());
    }
  }

  /** @param {number} asked The least pause, if the server named one. */
  #lost(asked = 0) {
    this.#hangUp();
    this.#after(Math.max(asked, backoff(this.#failures++)), () => this.#connect());
    this.#listener.down(this.#failures);
  }

  /** A dead socket can take minutes to report that it closed, so nothing waits for that. */
  #hangUp() {
    clearTimeout(this.#timer);
    this.#confirmed = 0;
    if (!this.#socket) return;
    this.#socket.onopen = this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
  }

  /**
   * @param {number} delay
   * @param {() => void} then
   */
  #after(delay, then) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(then, delay);
  }
}
