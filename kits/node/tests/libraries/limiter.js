import { RateLimiterMemory } from "rate-limiter-flexible";

export default class Limiter {
  #limiter = new RateLimiterMemory({ points: 100, duration: 60 });
  async get() {
    return this.#limiter.consume("client").then(() => "allow");
  }
}
