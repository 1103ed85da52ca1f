// Small helpers for finding and fetching markup.

/** How long a request may take, in milliseconds. The server gives up sooner. */
const REQUEST_TIMEOUT = 100_000;

/**
 * @param {ParentNode} scope
 * @param {string} selector
 * @returns {HTMLElement | null}
 */
export function find(scope, selector) {
  return scope.querySelector(selector);
}

/**
 * @param {ParentNode} scope
 * @param {string} selector
 */
export function findAll(scope, selector) {
  return /** @type {HTMLElement[]} */ ([...scope.querySelectorAll(selector)]);
}

/**
 * Finds an element that the page's template always has.
 * @param {ParentNode} scope
 * @param {string} selector
 */
export function need(scope, selector) {
  const found = find(scope, selector);
  if (!found) throw new Error(`the page lacks ${selector}`);
  return found;
}

/**
 * Copies the content of one of the page's templates.
 * @param {string} id
 */
export function stamp(id) {
  return document.importNode(/** @type {HTMLTemplateElement} */ (need(document, `template#${id}`)).content, true);
}

/**
 * Fetches a page of this site, whatever its status. It throws only if no answer comes.
 * @param {string | URL} address
 * @param {RequestInit} [options]
 */
export async function fetchPage(address, options) {
  const response = await fetch(address, { ...options, signal: AbortSignal.timeout(REQUEST_TIMEOUT) });
  return { response, page: new DOMParser().parseFromString(await response.text(), "text/html") };
}
