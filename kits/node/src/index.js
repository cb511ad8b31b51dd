export { TimingError } from "./binary.js";
export { ask, Model } from "./model.js";
export { serve } from "./server.js";
export { learn, verify } from "./sessions.js";
