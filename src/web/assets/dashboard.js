// The dashboard's entry: shows the page that the address names, or asks for a key.

import { onKey } from "./common/api.js";
import { fill, h } from "./common/dom.js";
import { setTitle, startFrame } from "./common/frame.js";
import { icon } from "./common/icons.js";
import { currentKey, followOtherTabs, forgetKey, signOutEveryTab } from "./common/key.js";
import { notFound } from "./common/notices.js";
import { createPage } from "./pages/create.js";
import { forgetDrafts } from "./pages/drafts.js";
import { listPage } from "./pages/list.js";
import { signInPage } from "./pages/sign-in.js";
import { sessionPage } from "./session/page.js";

const signOut = h(
  "button",
  { class: "button quiet", type: "button", hidden: true, "aria-label": "Sign out", onclick: leave },
  icon("key"),
  h("span", { class: "optional" }, "Sign out"),
);
const keyName = h("span", { class: "key-name" });
const main = startFrame(keyName, signOut);
/** The key with which the page was drawn. */
let shownKey = currentKey();
/** Aborted when its page is left, which ends all that the page has started. */
let visit = new AbortController();

/** @param {(signal: AbortSignal) => HTMLElement} page */
function show(page) {
  visit.abort();
  visit = new AbortController();
  document.querySelectorAll("dialog").forEach((dialog) => dialog.remove());
  if (shownKey !== currentKey()) fill(keyName);
  shownKey = currentKey();
  signOut.hidden = shownKey === null;
  main.replaceChildren(page(visit.signal));
  scrollTo(0, 0);
  /** @type {HTMLElement} */ (main.querySelector("[autofocus]") ?? main).focus({ preventScroll: true });
}

function route() {
  const [path, search] = location.hash.slice(1).split("?");
  const query = new URLSearchParams(search);
  const id = /^\/sessions\/([\w-]+)$/.exec(path)?.[1];
  show((signal) => {
    if (path === "" || path === "/") return listPage(query, signal);
    if (path === "/new") return createPage("learn", query, signal);
    if (path === "/verify") return createPage("verify", query, signal);
    if (id) return sessionPage(id, query, signal);
    setTitle("Not found");
    return notFound("There is no such page", "The address may be misspelt.");
  });
}

function leave() {
  signOutEveryTab();
  forgetDrafts();
  route();
}

onKey.named = (name) =>
  fill(keyName, h("span", { class: "optional" }, "Signed in as "), h("strong", {}, name));
onKey.refused = () => {
  const hadKey = currentKey() !== null;
  forgetKey();
  if (currentKey() === null) show(() => signInPage(hadKey, route));
  else route();
};
followOtherTabs((signedOut) => {
  if (signedOut) forgetDrafts();
  if (currentKey() !== shownKey) route();
});
addEventListener("hashchange", route);
route();
