// A worker that can be stopped at any moment. The next request starts a new one.

export class Python {
  #worker;
  #waiting = new Map();
  #count = 0;

  ask(request) {
    this.#worker ??= this.#start();
    const id = ++this.#count;
    this.#worker.postMessage({ id, request });
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  stop(reply) {
    this.#worker?.terminate();
    this.#worker = undefined;
    for (const resolve of this.#waiting.values()) resolve(reply);
    this.#waiting.clear();
  }

  #start() {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data: { id, reply } }) => {
      if (reply.isFatal || reply.isBroken) return this.stop(reply);
      this.#waiting.get(id)(reply);
      this.#waiting.delete(id);
    };
    worker.onerror = () => this.stop({ error: "The page's worker did not start.", isFatal: true });
    return worker;
  }
}
