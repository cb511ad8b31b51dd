// A session's name and status, and what can be done to it.

/** @import { Session } from "../common/types.js" */
/** @import { Hypothesis } from "./rounds.js" */
import { problemOf, request } from "../common/api.js";
import { iconButton, openDialog, whileBusy } from "../common/controls.js";
import { fill, h, refill } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { notice, toast } from "../common/notices.js";
import { isActive, lookOf, nameOf, statusBadge } from "../common/status.js";
import { counted } from "../common/text.js";
import { downloadMenu } from "./downloads.js";
import { resumingOf } from "./remedies.js";

/**
 * @param {Session} session
 * @param {() => void} resume
 * @param {() => void} refresh
 */
export function sessionHeader(session, resume, refresh) {
  const status = h("span", { role: "status" });
  const downloads = downloadMenu();
  // One button for both, so that it keeps the focus when the status changes.
  const toggle = h("button", {
    class: "button",
    type: "button",
    onclick: () => (isActive(session) ? cancel() : resume()),
  });
  const again = {
    class: "button",
    href: `#/${session.task === "verify" ? "verify" : "new"}?from=${session.id}`,
    "aria-label": "Duplicate",
    title: "Start a new session with these settings",
  };

  const verify = h(
    "a",
    {
      class: "button",
      href: `#/verify?from=${session.id}`,
      title: "Verify the system against this model",
      "aria-label": "Verify the system against this model",
    },
    icon("verify"),
    h("span", { class: "optional" }, "Verify"),
  );

  function cancel() {
    return whileBusy(toggle, async () => {
      await request(`v1/sessions/${session.id}/cancel`, { method: "POST" }).catch((error) =>
        toast(problemOf(error).message, "alert"),
      );
      refresh();
    });
  }

  const element = h(
    "header",
    { class: "page-head" },
    h(
      "div",
      {},
      h("a", { class: "back", href: "#/" }, icon("left"), "Sessions"),
      h("div", { class: "title" }, h("h1", {}, nameOf(session)), status),
    ),
    h(
      "div",
      { class: "actions" },
      toggle,
      downloads.element,
      verify,
      h("a", again, icon("copy"), h("span", { class: "optional" }, "Duplicate")),
      iconButton("trash", "Delete", () => confirmDeletion(session)),
    ),
  );
  return {
    element,
    /**
     * @param {Session} latest
     * @param {Hypothesis | null} shown
     */
    show(latest, shown) {
      session = latest;
      refill(status, lookOf(session), () => statusBadge(session));
      refill(toggle, isActive(session), () =>
        isActive(session) ? [icon("stop"), "Cancel"] : [icon("play"), "Resume"],
      );
      toggle.hidden = !isActive(session) && !resumingOf(session);
      verify.hidden = session.task !== "learn" || !session.result;
      downloads.show(session, shown);
    },
  };
}

/** @param {Session} session */
function confirmDeletion(session) {
  const refusal = h("div", { role: "alert" });
  const keep = h(
    "button",
    { class: "button", type: "button", autofocus: true, onclick: () => dialog.close() },
    "Keep it",
  );
  const remove = h(
    "button",
    { class: "button danger", type: "button", onclick: () => whileBusy(remove, deleteNow) },
    "Delete session",
  );
  const loss = `This removes its ${counted(session.progress.queries, "answer")}, its rounds and its model for good. A new session would have to ask the system everything again.`;
  const dialog = openDialog(
    `Delete “${nameOf(session)}”?`,
    h("p", {}, loss),
    h("footer", {}, refusal, h("div", { class: "actions" }, keep, remove)),
  );

  async function deleteNow() {
    try {
      await request(`v1/sessions/${session.id}`, { method: "DELETE" });
      toast(`Deleted “${nameOf(session)}”.`);
      location.hash = "#/";
    } catch (error) {
      fill(refusal, notice("bad", "alert", problemOf(error).message));
    }
  }
}
