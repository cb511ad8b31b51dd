// Resuming a session: at once, or through a dialog that has the settings which bear on its failure first.

/** @import { Session } from "../common/types.js" */
/** @import { Remedy } from "./remedies.js" */
import { problemOf, request } from "../common/api.js";
import { openDialog, whileBusy } from "../common/controls.js";
import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { toast } from "../common/notices.js";
import { applies, GROUPS, inFormTerms } from "../settings/fields.js";
import { SettingsForm } from "../settings/form.js";
import { setValue, valueAt } from "../settings/values.js";

/** A verification has these from its model. */
const OF_THE_MODEL = ["/unit", "/whole_delays", "/counters"];
const CHANGEABLE = [
  "/membership/url",
  "/equivalence/url",
  ...OF_THE_MODEL,
  ...GROUPS.flatMap(({ pointers }) => pointers),
].filter((pointer) => pointer !== "/seed");

/** @type {Record<string, Partial<import("../settings/fields.js").Field>>} */
const WORDING = {
  "/equivalence/url": { placeholder: "Leave it blank for built-in testing" },
  "/headers": {
    placeholder: "Unchanged",
    hint: "Write one header on each line. They replace all the earlier ones.",
  },
  "/secret": { placeholder: "Unchanged" },
};

/**
 * @param {Session} session
 * @param {Remedy} remedy
 * @param {() => void} resumed
 */
export async function resume(session, { first = [], changes }, resumed) {
  if (!changes) return openDialogFor(session, first, resumed);
  await request(`v1/sessions/${session.id}/resume`, { body: changes }).catch((error) =>
    toast(problemOf(error).message, "alert"),
  );
  resumed();
}

/**
 * @param {Session} session
 * @param {string[]} remedies
 * @param {() => void} resumed
 */
function openDialogFor(session, remedies, resumed) {
  const settings = new SettingsForm(session);
  const changeable = CHANGEABLE.filter(
    (pointer) => applies(pointer, session) && (session.task === "learn" || !OF_THE_MODEL.includes(pointer)),
  );
  const first = remedies.filter(
    (pointer) => changeable.includes(pointer) && (pointer !== "/equivalence/url" || session.equivalence),
  );
  const fields = (/** @type {string[]} */ pointers) =>
    pointers.map((pointer) => settings.field(pointer, WORDING[pointer]));
  const submit = h(
    "button",
    { class: "button primary", type: "submit", autofocus: first.length === 0 },
    icon("play"),
    "Resume",
  );
  const dismiss = h("button", { class: "button", type: "button", onclick: () => dialog.close() }, "Not now");
  const form = h(
    "form",
    { novalidate: true, onsubmit: send },
    first.length > 0 && h("div", { class: "fields" }, fields(first)),
    settings.group(
      first.length > 0 ? "Other settings" : "Change settings",
      "",
      fields(changeable.filter((pointer) => !first.includes(pointer))),
    ),
    h("footer", {}, settings.summary, h("div", { class: "actions" }, dismiss, submit)),
  );
  const dialog = openDialog(
    "Resume this session",
    h(
      "p",
      {},
      session.error?.code === "limit_reached" && `${inFormTerms(session.error.detail)} `,
      "The session goes on from its stored answers, so the system is not asked for them again.",
    ),
    form,
  );
  settings.showDefaults();

  /** @param {SubmitEvent} event */
  async function send(event) {
    event.preventDefault();
    // Only changes are sent: a URL is shown without its credentials, and must not go back so.
    const { body, mistakes } = settings.read(session, (pointer) => settings.hasChanged(pointer));
    if (body.equivalence?.url === null) body.equivalence = null;
    if (body.examples === null) body.examples = [];
    if (body.secret === null) delete body.secret;
    const path = `v1/sessions/${session.id}/resume`;
    await whileBusy(submit, async () => {
      if (mistakes.length > 0) return settings.showAllMistakes(mistakes, path, body);
      try {
        // The server takes null for "unchanged" where a setting always has a value.
        for (const [pointer, value] of await settings.defaults())
          if (valueAt(body, pointer) === null) setValue(body, pointer, value);
        await request(path, { body });
        dialog.close();
      } catch (error) {
        settings.showRefusal(error);
      }
      resumed();
    });
  }
}
