// The fields that take the model to verify, as text or as a file, in any format that the server reads.

/** @import { Mistake } from "../common/types.js" */
/** @import { SettingsForm } from "../settings/form.js" */
import { problemOf, requestJson } from "../common/api.js";
import { filePicker } from "../settings/controls.js";
import { writeModel } from "../settings/values.js";

/**
 * @param {SettingsForm} settings
 * @param {AbortSignal} signal
 */
export function modelFields(settings, signal) {
  const [model, template] = [settings.field("/verify"), settings.field("/template")];
  const input = settings.input("/verify");
  const needsConversion = () => !/^\s*(\{|$)/.test(input.value);

  /**
   * Has the server turn a model in another format into JSON, and gives what stood in the way.
   * @returns {Promise<Mistake[]>}
   */
  async function convert() {
    if (!needsConversion()) return [];
    const body = { text: input.value, template: settings.input("/template").value.trim() || undefined };
    try {
      const converted = await requestJson("v1/models/import", { body, signal });
      if (input.value === body.text) input.value = writeModel(converted);
      input.dispatchEvent(new Event("input", { bubbles: true }));
      return [];
    } catch (error) {
      const { mistakes, message } = problemOf(error);
      if (mistakes.length === 0) return [{ pointer: "/verify", detail: message }];
      return mistakes.map(({ pointer, detail }) => ({
        pointer: pointer === "/template" ? pointer : "/verify",
        detail,
      }));
    }
  }

  const refuse = (/** @type {string} */ detail) => settings.showMistakes([{ pointer: "/verify", detail }]);
  model.append(
    filePicker("Choose a file", input, refuse, async () => settings.showMistakes(await convert())),
  );
  return { model, template, needsConversion, convert };
}
