/* Under weak memory: each thread's store buffer, or the older values that it may still read. */
/* global byId, html */
/* exported drawMemory */
"use strict";

const MEMORY_WORDS = {
  tso: {whose: "'s store buffer, oldest first:", none: "empty"},
  c11: {whose: " may still read:", none: "only the newest values"},
};

/* A thread that ever has any keeps its row, so that the picture holds still. */
function drawMemory(run, frame) {
  const unseenIn = (each) => run.parts[each.unseen] || {};
  const threads = [...new Set(run.frames.flatMap((each) => Object.keys(unseenIn(each))))].sort();
  const words = MEMORY_WORDS[run.model];
  byId("memory").hidden = !words || !threads.length;
  byId("memory").replaceChildren(...(words ? threads : []).map((thread) => {
    const stores = (unseenIn(frame)[thread] || []).map((store) => html("code", {}, store));
    return html("div", {}, html("span", {}, html("b", {}, thread), words.whose),
      ...(stores.length ? stores : [html("i", {}, words.none)]));
  }));
}
