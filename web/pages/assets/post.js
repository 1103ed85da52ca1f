// Fills the page's blank post from an entry. The markup is the server's:
// see templates/parts/post.html, and post.go for the same facts.

import { find, findAll, need, stamp } from "./dom.js";
import { make } from "./make.js";
import { localiseTimes } from "./time.js";

/** How many colours the style sheet has for avatars. */
const HUES = 8;
/** Permissions with no r for the group or for others. This picks a label, and grants nothing. */
const PRIVATE = /^.{13}-.{4}-.$/;

/**
 * @typedef {object} Entry
 * @property {number} id
 * @property {number} parent
 * @property {number} priority
 * @property {number} version
 * @property {number} executable
 * @property {number} template
 * @property {number} author
 * @property {number} creator
 * @property {string} author_name
 * @property {string} author_handle
 * @property {string} creator_name
 * @property {string} title
 * @property {string} body
 * @property {string} html
 * @property {boolean} held
 * @property {string} permissions
 * @property {string} rights
 * @property {string} created
 * @property {string} date
 *
 * @typedef {object} Place Where a post stands in a thread.
 * @property {number} depth
 * @property {boolean} [reply] It stands under another post.
 * @property {string} [answers] Its parent's author, where indenting does not show that.
 * @property {boolean} [orphan] The viewer cannot see its parent.
 */

/**
 * @param {Entry} entry
 * @param {Place} place
 * @returns {Record<string, boolean>}
 */
function factsOf(entry, place) {
  const may = (/** @type {string} */ letter) => entry.rights.includes(letter);
  const isPrivate = PRIVATE.test(entry.permissions);
  const directable = may("d") && !entry.held;
  const viewer = Number(document.body.dataset.viewer);
  const ownReply = !!place.reply && entry.author !== 0 && entry.author === viewer && directable;
  return {
    linked: entry.author_handle !== "",
    unlinked: entry.author_handle === "",
    handed: entry.creator !== entry.author,
    changed: entry.date !== entry.created,
    pinned: entry.priority > 0,
    private: isPrivate,
    titled: place.depth > 0 && entry.title !== "",
    far: !!place.answers,
    orphan: !!place.orphan,
    reply: may("c"),
    append: may("a") && entry.executable === 0,
    drawn: entry.executable === 1 || entry.executable === 2 || entry.template !== 0,
    edit: may("e"),
    delete: directable,
    held: entry.held,
    textless: entry.title === "" && entry.body === "",
    moderate: !!find(document, "[data-watch][data-moderator=true]"),
    report: viewer !== 0 && entry.author !== viewer,
    hide: ownReply && !isPrivate,
    publish: ownReply && isPrivate,
  };
}

/** @param {string} name */
function initial(name) {
  return [...name][0].toUpperCase();
}

/**
 * Makes a list item for an entry.
 * @param {Entry} entry
 * @param {Place} place
 */
export function build(entry, place) {
  const item = need(stamp("blank"), ".item");
  const { id, parent, author, priority, version, rights } = entry;
  item.id = `e${id}`;
  Object.assign(item.dataset, { id, parent, author, priority, version, rights, depth: place.depth });

  const facts = factsOf(entry, place);
  for (const part of findAll(item, "[data-when]")) {
    if (!facts[part.dataset.when ?? ""]) part.remove();
  }

  const name = entry.author_name || "Anonymous";
  /** @type {Record<string, string | undefined>} */
  const texts = {
    name, initial: initial(name), creator: entry.creator_name || "Anonymous", title: entry.title, answers: place.answers,
  };
  for (const part of findAll(item, "[data-text]")) part.textContent = texts[part.dataset.text ?? ""] ?? "";

  /** @type {Record<string, string>} */
  const links = {
    page: `/e/${id}`, context: `/e/${id}/context`, parent: `/e/${parent}/context`, author: `/u/${encodeURIComponent(entry.author_handle)}`,
  };
  for (const link of findAll(item, "[data-link], [data-action]")) {
    const { link: target = "", action } = link.dataset;
    link.setAttribute("href", links[target] ?? `/e/${id}/${action ?? target}${"quote" in link.dataset ? "?quote=1" : ""}`);
  }

  need(item, "[data-hue]").dataset.hue = String(author % HUES);
  find(item, "time")?.setAttribute("datetime", entry.created.replace(/\.\d+/, ""));
  localiseTimes(item);
  const body = find(item, "[data-body]");
  // The server has sanitised it.
  if (body && !entry.executable) body.innerHTML = entry.html;
  else if (entry.html) body?.replaceChildren(make("pre", { tabIndex: 0 }, make("code", {}, entry.body)));
  return item;
}

/**
 * Reads back where an item stands.
 * @param {HTMLElement} item
 * @returns {Place}
 */
export function placeOf(item) {
  const depth = Number(item.dataset.depth ?? 0);
  return {
    depth,
    reply: depth > 0 || !!item.closest("[data-reply]"),
    answers: find(item, "[data-text=answers]")?.textContent ?? "",
    orphan: !!find(item, "[data-when=orphan]"),
  };
}
