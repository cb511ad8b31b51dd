// The middleware of express-rate-limit, for the Node kit.
//
// Usage: await learn("rate-limit.mjs")

import { rateLimit } from "express-rate-limit";

/** @param {(output: unknown) => void} emit */
export default function limiter(emit) {
  const handler = () => emit("deny");
  // Without headers, the middleware needs nothing of Express but the client's address.
  const middleware = rateLimit({ limit: 100, windowMs: 900_000, handler, legacyHeaders: false, validate: false });
  const [request, response] = /** @type {any[]} */ ([{ ip: "192.0.2.1" }, {}]);
  return { get: () => middleware(request, response, (error) => emit(error ?? "allow")) };
}
