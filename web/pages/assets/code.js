// The aids of a form whose body is code: syntax errors as it is typed, and a preview.

import { fetchPage, find, need } from "./dom.js";
import { make, problem } from "./make.js";

/** How long typing must pause before the code is checked, in milliseconds. */
const CHECK_PAUSE = 400;

/** @param {HTMLTextAreaElement} area */
export function equipCode(area) {
  const form = /** @type {HTMLFormElement} */ (area.form);
  const button = /** @type {HTMLButtonElement | null} */ (find(form, "[data-try]"));
  let asked = 0;
  let timer = 0;

  /** @param {string | undefined} preview The address that also runs it. */
  const check = async (preview) => {
    clearTimeout(timer);
    const request = ++asked;
    const body = new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, String(value)]));
    const answer = await fetchPage(preview ?? "/syntax", { method: "POST", body }).catch(() => null);
    if (request !== asked) return;
    const syntax = answer && find(answer.page, ".syntax");
    // Writing it again would have screen readers say it again.
    if (syntax && mistakeIn(syntax) !== mistakeIn(form)) {
      need(form, ".syntax").replaceChildren(...syntax.childNodes);
      offerJump(form, area);
    }
    if (!preview) return;
    const trial = answer && find(answer.page, "#trial");
    need(document, "#trial").replaceChildren(...(trial?.childNodes ?? [problem("The server did not answer, so there is no preview.")]));
  };
  const previewing = () => (button?.ariaPressed === "true" ? button.formAction : undefined);

  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => check(previewing()), CHECK_PAUSE);
  });
  form.addEventListener("submit", () => check(previewing()));
  offerJump(form, area);
  if (area.value) check(undefined);
  if (!button) return;
  button.type = "button";
  button.ariaPressed = String(need(document, "#trial").hasChildNodes());
  button.addEventListener("click", async () => {
    button.ariaPressed = String(!previewing());
    need(document, "#trial").replaceChildren();
    await check(previewing());
    need(document, "#trial").scrollIntoView({ block: "nearest" });
  });
}

/** @param {HTMLElement} scope */
function mistakeIn(scope) {
  return [...(find(scope, "[data-line]")?.childNodes ?? [])].map((node) => (node.nodeName === "BUTTON" ? "" : node.textContent)).join("");
}

/**
 * Adds a button that puts the caret at the mistake.
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} area
 */
function offerJump(form, area) {
  const mistake = find(form, "[data-line]");
  const onclick = () => {
    const lines = area.value.split("\n").slice(0, Number(mistake?.dataset.line));
    // A column counts characters, and a selection UTF-16 units.
    lines.push([...(lines.pop() ?? "")].slice(0, Number(mistake?.dataset.column) - 1).join(""));
    const offset = lines.join("\n").length;
    area.focus();
    area.setSelectionRange(offset, offset + 1);
  };
  mistake?.append(make("button", { type: "button", className: "link", onclick }, "Go there"));
}
