// What counts as a draft, which nothing but its writer may discard.

/**
 * @param {ParentNode} scope
 * @returns {(HTMLInputElement | HTMLTextAreaElement)[]} The fields that are typed in.
 */
export function fields(scope) {
  return [.../** @type {NodeListOf<HTMLInputElement>} */ (scope.querySelectorAll(".composer :is(textarea[name], input:not([type]))"))];
}

/** @param {ParentNode} scope */
export function hasDraft(scope) {
  return fields(scope).some((field) => field.value !== field.defaultValue);
}

/**
 * @param {HTMLFormElement} form
 * @returns {HTMLTextAreaElement | null}
 */
export function bodyOf(form) {
  return form.querySelector("textarea[name=body]");
}
