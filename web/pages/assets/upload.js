// Uploads the files that are pasted, dropped or picked, and links them from the text.

import { find, findAll, need } from "./dom.js";
import { overwrite, type } from "./format.js";
import { make, problem } from "./make.js";

const MAX_FILES_AT_ONCE = 10;
const MIB = 1 << 20;
const PLACEHOLDER = /\[Uploading file \d+…\]/g;

let started = 0;
/** @type {WeakMap<Element, XMLHttpRequest>} The request of each row of progress. */
const requests = new WeakMap();

/** @param {string} text */
export function withoutPlaceholders(text) {
  return text.replace(PLACEHOLDER, "");
}

/** @param {ParentNode} scope */
export function isUploading(scope) {
  return !!find(scope, ".uploads progress");
}

/** @param {HTMLFormElement} form */
export function stopUploads(form) {
  for (const row of findAll(form, ".uploads > *")) {
    requests.get(row)?.abort();
    row.remove();
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} area
 */
export function acceptFiles(form, area) {
  const button = find(form, "[data-attach]");
  if (!button) return;
  const list = make("div", { className: "uploads" });
  const picker = make("input", { type: "file", multiple: true, hidden: true });
  need(form, ".sending").before(list, picker);

  const add = (/** @type {FileList} */ files) => {
    if (area.readOnly) return;
    for (const old of findAll(list, ".problem")) old.remove();
    const limit = Number(button.dataset.attach);
    for (const file of files) {
      if (findAll(list, "progress").length === MAX_FILES_AT_ONCE) {
        list.append(problem(`At most ${MAX_FILES_AT_ONCE} files upload at once, so ${file.name} and any after it were not added.`));
        break;
      }
      if (file.size > limit) list.append(problem(`${file.name} was not added: a file may be at most ${limit / MIB} MiB.`));
      else upload(file, area, list);
    }
  };
  button.addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    if (picker.files) add(picker.files);
    picker.value = "";
  });
  area.addEventListener("paste", (event) => {
    const data = event.clipboardData;
    // A word processor puts a picture of the text beside the text.
    if (!data?.files.length || (data.types.includes("text/html") && data.types.includes("text/plain"))) return;
    event.preventDefault();
    add(data.files);
  });
  form.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    form.classList.add("receiving");
  });
  form.addEventListener("dragleave", () => form.classList.remove("receiving"));
  form.addEventListener("drop", (event) => {
    form.classList.remove("receiving");
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    add(event.dataTransfer.files);
  });
}

/**
 * @param {File} file
 * @param {HTMLTextAreaElement} area
 * @param {HTMLElement} list
 */
function upload(file, area, list) {
  const placeholder = `[Uploading file ${++started}…]`;
  const caret = area.selectionEnd;
  type(area, `${caret === 0 || area.value[caret - 1] === "\n" ? "" : "\n"}${placeholder}\n`, caret, caret);

  const request = new XMLHttpRequest();
  const bar = make("progress", { ariaLabel: `Uploading ${file.name}` });
  const stop = make("button", { type: "button", className: "plain", ariaLabel: `Stop uploading ${file.name}`, onclick: () => request.abort() }, "Stop");
  const row = make("p", { className: "hint" }, make("bdi", {}, file.name), bar, stop);
  requests.set(row, request);
  list.append(row);

  request.upload.onprogress = ({ loaded, total }) => Object.assign(bar, { max: total || 1, value: loaded });
  let stopped = false;
  request.onabort = () => {
    stopped = true;
  };
  request.onloadend = () => {
    const done = request.status === 201 && request.response;
    if (row.contains(document.activeElement)) area.focus();
    if (done || stopped) row.remove();
    else row.replaceWith(problem(`${file.name} was not added: ${request.response?.detail ?? "the server did not answer"}.`));
    if (!isUploading(list)) find(list, ".waiting")?.remove();
    settle(area, placeholder, done ? linkTo(done) : "");
  };
  request.responseType = "json";
  request.open("POST", `/api/v1/uploads?name=${encodeURIComponent(file.name)}`);
  request.send(file);
}

/** @param {{ name: string, url: string, image: boolean }} file */
function linkTo({ name, url, image }) {
  const address = url.replaceAll("(", "%28").replaceAll(")", "%29");
  return `${image ? "!" : ""}[${name.replace(/[\\[\]*_`<&~]/g, "\\$&")}](${address})`;
}

/**
 * Replaces a placeholder, unless the writer has deleted it, and leaves their caret and focus where they are.
 * @param {HTMLTextAreaElement} area
 * @param {string} placeholder
 * @param {string} text
 */
function settle(area, placeholder, text) {
  const start = area.value.indexOf(placeholder);
  if (start < 0) return;
  let end = start + placeholder.length;
  if (!text && area.value[end] === "\n") end++;
  if (document.activeElement !== area) {
    overwrite(area, text, start, end, "preserve");
    return;
  }
  const [from, to] = [area.selectionStart, area.selectionEnd].map((at) => (at <= start ? at : Math.max(at, end) - end + start + text.length));
  type(area, text, start, end);
  area.setSelectionRange(from, to);
}
