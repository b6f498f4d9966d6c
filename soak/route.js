import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { LOOPBACK, listen } from "./processes.js";

/** One client's way to its servers: a sticky load balancer that can fail. */
export class Route {
  #targets;
  #current;
  #sockets = new Set();

  static async to(targetPorts, first = 0) {
    const route = new Route();
    route.#targets = targetPorts;
    route.#current = first;
    route.port = await listen(createServer((socket) => route.#carry(socket)));
    return route;
  }

  url(scheme, path) {
    return `${scheme}://${LOOPBACK}:${this.port}${path}`;
  }

  cut() {
    for (const socket of this.#sockets) socket.destroy();
  }

  /** Cuts, and sends the next connection to another server. */
  move() {
    this.#current++;
    this.cut();
  }

  /** Holds all traffic for a while. A cut afterwards loses what was held, though its sender saw it leave. */
  async stall(milliseconds) {
    const stalled = [...this.#sockets];
    for (const socket of stalled) socket.cork();
    await sleep(milliseconds);
    return () => {
      for (const socket of stalled) socket.uncork();
    };
  }

  #carry(near) {
    const tried = this.#current;
    const far = connect(this.#targets[tried % this.#targets.length], LOOPBACK);
    far.on("error", (failure) => {
      if (failure.code === "ECONNREFUSED") this.#current = tried + 1;
    });
    this.#forward(near, far);
    this.#forward(far, near);
  }

  #forward(from, to) {
    this.#sockets.add(from);
    from.setNoDelay(true).pipe(to);
    from.on("error", () => to.destroy());
    from.on("close", () => {
      this.#sockets.delete(from);
      to.destroySoon();
    });
  }
}
