// The page of a given model, without learning it.

import { openPage, sessionUrl } from "./browser.js";
import { idleService } from "./service.js";
import { debouncing } from "./systems.js";

/** A verification that never starts has a model, and calls nothing. */
export async function showing(t, verify, options) {
  const service = await idleService(t);
  const session = await service.create({ verify, membership: (await debouncing(t, 1)).membership });
  const page = await openPage(t, sessionUrl(service, session), options);
  await page.locator(".automaton").waitFor();
  return page;
}
