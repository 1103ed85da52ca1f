// Keeps a list of threads or conversations from reordering under its reader.

import { offer } from "./arrivals.js";
import { findAll } from "./dom.js";
import { reconcile, refresh } from "./item.js";

/**
 * Makes a list that is ordered by activity show what a fresh one does. Away from
 * the top of the page, rows keep their places and a button offers the rest.
 * @param {HTMLElement} list
 * @param {HTMLElement} freshList
 * @returns {boolean} Whether the list now equals the fresh one.
 */
export function showRows(list, freshList) {
  // A row's data-placed is its last post at the time that it was put in order.
  for (const { dataset } of findAll(list, ".item")) dataset.placed ??= dataset.last;
  const placed = new Map(findAll(list, ".item").map((row) => [row.id, row.dataset.placed]));
  const moved = findAll(freshList, ".item").filter((row) => Number(row.dataset.last) > Number(placed.get(row.id) ?? 0)).length;
  if (scrollY === 0 || moved === 0) {
    reconcile(list, freshList);
    for (const { dataset } of findAll(list, ".item")) dataset.placed = dataset.last;
    offer("");
    return true;
  }
  refresh(list, freshList);
  offer(`${moved} new or updated`, () => scrollTo(0, 0));
  return false;
}
