// Shows times in the reader's own zone. The server writes them in UTC.

const format = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {ParentNode} scope */
export function localiseTimes(scope) {
  for (const time of scope.querySelectorAll("time")) time.textContent = format.format(new Date(time.dateTime));
}
