// Writes Markdown into a text area, in steps that the browser can undo.

/**
 * Types over a range, and leaves the caret after the new text.
 * @param {HTMLTextAreaElement} area
 * @param {string} text
 */
export function type(area, text, start = area.selectionStart, end = area.selectionEnd) {
  if (area.readOnly || (start === end && !text)) return;
  area.focus({ preventScroll: true });
  area.setSelectionRange(start, end);
  // Though deprecated, this is the only way onto the undo stack.
  if (document.activeElement !== area || !document.execCommand(text ? "insertText" : "delete", false, text)) overwrite(area, text, start, end, "end");
}

/**
 * Changes a range without taking the focus.
 * @param {HTMLTextAreaElement} area
 * @param {string} text
 * @param {number} start
 * @param {number} end
 * @param {SelectionMode} caret
 */
export function overwrite(area, text, start, end, caret) {
  area.setRangeText(text, start, end, caret);
  area.dispatchEvent(new Event("input", { bubbles: true }));
}

/**
 * Gives the line ends that must follow some text for a new block to start.
 * @param {string} before
 */
export function blockBreak(before) {
  if (before === "" || before.endsWith("\n\n")) return "";
  return before.endsWith("\n") ? "\n" : "\n\n";
}

/**
 * Gives the selection less the white space at its ends, next to which Markdown's marks do not count.
 * @param {HTMLTextAreaElement} area
 */
function selected(area) {
  const whole = area.value.slice(area.selectionStart, area.selectionEnd);
  const text = whole.trim();
  const start = area.selectionStart + whole.length - whole.trimStart().length;
  return { text, start, end: start + text.length };
}

/**
 * Puts a mark on both sides of the selection, or takes it away if it is there.
 * @param {HTMLTextAreaElement} area
 * @param {string} mark One character, once or twice.
 */
function surround(area, mark) {
  const { text, start, end } = selected(area);
  let run = 0;
  while (area.value[start - run - 1] === mark[0] && area.value[end + run] === mark[0]) run++;
  // One star is italic, two are bold, and three are both.
  const present = mark.length === 1 ? run % 2 === 1 : run >= 2;
  if (present) type(area, text, start - mark.length, end + mark.length);
  else type(area, mark + text + mark, start, end);
  const shift = present ? -mark.length : mark.length;
  area.setSelectionRange(start + shift, end + shift);
}

/**
 * Rewrites the whole lines that the selection touches.
 * @param {HTMLTextAreaElement} area
 * @param {(lines: string[]) => string[]} change
 */
function changeLines(area, change) {
  const { value, selectionStart, selectionEnd } = area;
  const start = value.slice(0, selectionStart).lastIndexOf("\n") + 1;
  const last = selectionEnd > selectionStart && value[selectionEnd - 1] === "\n" ? selectionEnd - 1 : selectionEnd;
  const end = `${value}\n`.indexOf("\n", last);
  const text = change(value.slice(start, end).split("\n")).join("\n");
  type(area, text, start, end);
  if (selectionEnd > selectionStart) area.setSelectionRange(start, start + text.length);
}

/**
 * @param {HTMLTextAreaElement} area
 * @param {string} mark
 */
function prefix(area, mark) {
  changeLines(area, (lines) =>
    lines.every((line) => line.startsWith(mark)) ? lines.map((line) => line.slice(mark.length)) : lines.map((line) => mark + line),
  );
}

/** @param {HTMLTextAreaElement} area */
function link(area) {
  const { text, start, end } = selected(area);
  const isAddress = /^https?:\/\/\S+$/.test(text);
  const label = isAddress || !text ? "text" : text;
  const address = isAddress ? text : "https://";
  type(area, `[${label}](${address})`, start, end);
  // Whichever part is still to be written is left selected.
  if (label === text) area.setSelectionRange(start + `[${label}](`.length, start + `[${label}](${address}`.length);
  else area.setSelectionRange(start + 1, start + 1 + label.length);
}

/** @type {Record<string, (area: HTMLTextAreaElement) => void>} */
export const formats = {
  bold: (area) => surround(area, "**"),
  italic: (area) => surround(area, "*"),
  link,
  quote: (area) => prefix(area, "> "),
  list: (area) => prefix(area, "- "),
  code: (area) => {
    if (!selected(area).text.includes("\n")) surround(area, "`");
    else changeLines(area, (lines) => (lines[0].startsWith("```") && lines.at(-1) === "```" ? lines.slice(1, -1) : ["```", ...lines, "```"]));
  },
};
