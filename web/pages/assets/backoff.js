// How long to wait before trying again.

/** The first and the longest pause, in milliseconds. */
const FIRST_PAUSE = 500;
const MAX_PAUSE = 20_000;

/**
 * The pause doubles with each failure. Half of it is random, so that a server's readers do not all return at once.
 * @param {number} failures How many attempts have failed before the latest.
 */
export function backoff(failures) {
  return Math.min(FIRST_PAUSE * 2 ** failures, MAX_PAUSE) * (0.5 + Math.random() / 2);
}
