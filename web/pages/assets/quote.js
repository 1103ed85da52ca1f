// Quotes a post, or the part of it that is selected, in a reply.

import { find } from "./dom.js";
import { bodyOf } from "./draft.js";
import { blockBreak, type } from "./format.js";

/**
 * Gives as a quotation what is selected within a post's text, or else "".
 * @param {HTMLElement} item
 */
export function selectedIn(item) {
  const text = find(item, "[data-body]");
  const selection = getSelection();
  if (!text || !selection?.rangeCount || !selection.getRangeAt(0).intersectsNode(text)) return "";
  // A triple click, or a drag, may reach past the text.
  const range = selection.getRangeAt(0);
  if (!text.contains(range.startContainer)) range.setStart(text, 0);
  if (!text.contains(range.endContainer)) range.setEnd(text, text.childNodes.length);
  // What was shown as text must not come back as markup.
  const words = selection.toString().trim().replace(/[\\`*[<]/g, "\\$&");
  return words && `${words.replace(/^/gm, "> ").replace(/^> $/gm, ">")}\n\n`;
}

/**
 * Takes out the quotation that the server has put in a form, so that it can be added to a draft.
 * @param {HTMLFormElement} form
 */
export function takeQuotation(form) {
  const area = bodyOf(form);
  if (!area || !form.hasAttribute("data-quoted")) return "";
  const quotation = area.defaultValue;
  area.defaultValue = "";
  form.removeAttribute("data-quoted");
  return quotation;
}

/**
 * Adds a quotation after whatever has been written, unless that already ends with it.
 * @param {HTMLFormElement} form
 * @param {string} quotation
 */
export function addQuotation(form, quotation) {
  const area = bodyOf(form);
  if (area && !area.value.endsWith(quotation)) type(area, blockBreak(area.value) + quotation, area.value.length, area.value.length);
}
