// Shows times in the reader's own zone, and those of recent posts by their age. The server writes them in UTC.

const MINUTE = 60_000;
/** @type {[Intl.RelativeTimeFormatUnit, number, number][]} Each unit, its length in minutes, and up to how many are counted. */
const UNITS = [["minute", 1, 60], ["hour", 60, 24], ["day", 24 * 60, 7]];

const whole = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const day = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const ago = new Intl.RelativeTimeFormat("en");

/** @param {Date} date */
function briefly(date) {
  const minutes = (Date.now() - date.getTime()) / MINUTE;
  if (minutes < 1) return "just now";
  const unit = UNITS.find(([, length, most]) => minutes < length * most);
  return unit ? ago.format(-Math.floor(minutes / unit[1]), unit[0]) : day.format(date);
}

/** @param {ParentNode} scope */
export function localiseTimes(scope) {
  for (const time of scope.querySelectorAll("time")) {
    const date = new Date(time.dateTime);
    const brief = !!time.closest(".item");
    const text = brief ? briefly(date) : whole.format(date);
    if (time.textContent !== text) time.textContent = text;
    if (brief) time.title = whole.format(date);
  }
}

setInterval(() => localiseTimes(document), MINUTE);
