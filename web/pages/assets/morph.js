// Changes markup in place. An element that stays keeps what was typed in it, its focus and its scroll.

/** How the names start of the hidden fields that a page adds to a drawn form, and a live message does not. */
const OWN_FIELDS = "cadre:";

/**
 * Gives what two nodes must share to be taken for the same one.
 * @param {Node} node
 * @param {boolean} exact Tell apart forms that differ only in hidden values, as those of a list's rows do.
 */
function likeness(node, exact) {
  if (!(node instanceof Element)) return node.nodeName;
  const controls = [node, ...node.querySelectorAll("input, textarea, select")].map((control) => {
    const [name, type] = [control.getAttribute("name"), control.getAttribute("type")];
    const valued = type === "radio" || type === "checkbox" || (exact && type === "hidden");
    return name?.startsWith(OWN_FIELDS) ? "" : [control.nodeName, name, type, valued && control.getAttribute("value")].join();
  });
  return [exact && node.getAttribute("class"), ...controls.filter(Boolean)].join(" ");
}

/**
 * Pairs each fresh node with an old one, or with itself.
 * @param {ChildNode[]} old
 * @param {ChildNode[]} fresh
 */
function pair(old, fresh) {
  const paired = [...fresh];
  const free = new Set(old);
  for (const exact of [true, false]) {
    /** @type {Map<string, ChildNode[]>} Each list is last first. */
    const alike = new Map();
    for (const node of [...free].reverse()) {
      const key = likeness(node, exact);
      if (!alike.get(key)?.push(node)) alike.set(key, [node]);
    }
    for (const [i, node] of fresh.entries()) {
      const match = paired[i] === node && alike.get(likeness(node, exact))?.pop();
      if (!match) continue;
      paired[i] = match;
      free.delete(match);
    }
  }
  return { paired, free };
}

/**
 * Makes an element's attributes and children those of a fresh one, which is used up.
 * @param {Element} old
 * @param {Element} fresh
 */
export function morph(old, fresh) {
  // The reader opens and closes details.
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || name === "aria-busy" || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  const wanted = [...fresh.childNodes];
  const { paired, free } = pair([...old.childNodes], wanted);
  for (const node of free) node.remove();
  let next = old.firstChild;
  for (const [i, node] of paired.entries()) {
    const model = wanted[i];
    if (node !== model && node instanceof Element && model instanceof Element) morph(node, model);
    else if (node.nodeValue !== model.nodeValue) node.nodeValue = model.nodeValue;
    // Moving an element takes the focus from it, so the others move around that one.
    if (node === next || node.contains(document.activeElement)) next = node.nextSibling;
    else old.insertBefore(node, next);
  }
}
