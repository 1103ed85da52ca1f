// Starts what a page has use for. Every page works without it.

import { enhanceForms } from "./composer.js";
import { Drawing } from "./drawing.js";
import { LivePage } from "./live.js";
import { enhanceMenus } from "./menu.js";
import { followNotices } from "./notices.js";
import { Playback } from "./playback.js";
import { localiseTimes } from "./time.js";

localiseTimes(document);
const drawing = document.querySelector("#drawing");
if (drawing instanceof HTMLElement) new Drawing(drawing);
const watched = document.querySelector("[data-watch]");
enhanceForms(watched instanceof HTMLElement ? new LivePage(watched) : null);
if (!watched) followNotices();
enhanceMenus();
const slider = document.querySelector("form[data-positions]");
if (slider instanceof HTMLFormElement) new Playback(slider);
const properties = document.querySelector("form#properties");
if (properties instanceof HTMLFormElement) import("./properties.js").then(({ reviewLive }) => reviewLive(properties));
const code = document.querySelector("textarea.source");
if (code instanceof HTMLTextAreaElement) import("./code.js").then(({ equipCode }) => equipCode(code));
