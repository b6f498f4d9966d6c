import { once } from "node:events";
import { connect, createServer } from "node:net";

/** A TCP proxy on loopback that fails the way networks do. */
export class FaultyProxy {
  /** The target's URL with the proxy's port. */
  url;
  /** How many links were accepted so far, refused ones included. */
  accepted = 0;
  /** Bytes thrown away so far, by the side that they were meant for. */
  swallowed = { server: 0, client: 0 };

  #server = createServer((socket) => this.#accept(socket));
  #links = new Set();
  #refusing = false;
  #targetPort;

  /** Starts a proxy in front of a URL of any scheme whose host is loopback. */
  static async start(target) {
    const proxy = new FaultyProxy();
    const url = new URL(target);
    proxy.#targetPort = Number(url.port);
    await once(proxy.#server.listen(0, "127.0.0.1"), "listening");
    url.port = String(proxy.#server.address().port);
    proxy.url = url.href;
    return proxy;
  }

  /** Keeps the present links open but discards their traffic. Later links are healthy. */
  swallow({ toServer = true, toClient = true } = {}) {
    for (const link of this.#links) link.swallowing = { server: toServer, client: toClient };
  }

  /** Drops the present links, with no goodbye to either side. */
  cut() {
    for (const link of this.#links) link.destroy();
  }

  /** Drops each new link at once, until `admit()`. */
  refuse() {
    this.#refusing = true;
  }

  admit() {
    this.#refusing = false;
  }

  async close() {
    this.cut();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #accept(client) {
    this.accepted++;
    if (this.#refusing) {
      client.destroy();
      return;
    }
    const server = connect(this.#targetPort, "127.0.0.1");
    const link = {
      swallowing: { server: false, client: false },
      destroy: () => {
        client.destroy();
        server.destroy();
        this.#links.delete(link);
      },
    };
    this.#links.add(link);
    this.#forward(link, client, server, "server");
    this.#forward(link, server, client, "client");
  }

  #forward(link, from, to, side) {
    from.setNoDelay(true);
    from.on("data", (bytes) => {
      if (link.swallowing[side]) this.swallowed[side] += bytes.length;
      else if (!to.write(bytes)) from.pause();
    });
    to.on("drain", () => from.resume());
    from.on("error", () => {}); // A close follows.
    from.on("close", () => {
      if (!link.swallowing[side]) to.end(link.destroy);
    });
  }
}
