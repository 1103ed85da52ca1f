// Keeps what the reader is looking at where it is.

import { findAll } from "./dom.js";

/**
 * Runs a change to the page, then scrolls by as much as it displaced the form
 * in use, or else the first thing on screen that it left there.
 * @param {() => void} change
 */
export function keepStill(change) {
  const inUse = document.activeElement?.closest("form");
  // At the very top, the reader is looking at the heading, and a list may grow under it.
  const candidates = scrollY > 0 ? findAll(document, ".item > article, .composer") : [];
  const anchors = [...(inUse ? [inUse] : []), ...candidates]
    .map((element) => ({ element, box: element.getBoundingClientRect() }))
    .filter(({ box }) => box.bottom > 0 && box.top < innerHeight);
  change();
  const anchor = anchors.find(({ element }) => element.isConnected);
  if (anchor) scrollBy(0, anchor.element.getBoundingClientRect().top - anchor.box.top);
}
