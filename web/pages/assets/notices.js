// Keeps the masthead's count of notifications current.

import { find } from "./dom.js";
import { Watch } from "./socket.js";

/** The server stops counting past this. */
const MAX_SHOWN = 99;

/** @param {number} unread */
export function showUnread(unread) {
  const count = find(document, "#unread");
  if (count) count.textContent = unread > MAX_SHOWN ? `${MAX_SHOWN}+` : String(unread || "");
}

/** Opens a socket for the count alone, on a page that watches no entry. */
export function followNotices() {
  if (!find(document, "#unread")) return;
  const watch = new Watch(0, 0, "", {
    message: (message) => message.type === "notices" && showUnread(message.unread),
    down: () => {},
    signedOut: () => watch.stop(),
  });
}
