import { AckExtension, CometD } from "cometd";
import { adapt } from "cometd-nodejs-client";
import faye from "faye";
import { Inbox, until } from "../support/wait.js";

// Faye would send loopback traffic to a proxy that the environment names.
for (const name of ["http_proxy", "HTTP_PROXY"]) delete process.env[name];
adapt();

export const TRANSPORTS = ["websocket", "long-polling"];

/** A Faye client that disconnects when the test ends. `connects` has the type of each connect that it has sent. */
export function fayeClient(t, url, { transport = "websocket", token = "good" } = {}) {
  const client = new faye.Client(url, { retry: 0.2 });
  const connects = [];
  if (transport !== "websocket") client.disable("websocket");
  client.addExtension({
    outgoing(message, next) {
      if (message.channel === "/meta/handshake" && token) message.ext = { token };
      if (message.channel === "/meta/connect") connects.push(message.connectionType);
      next(message);
    },
  });
  t.after(() => void client.disconnect());
  return { client, connects };
}

/** A CometD client that has shaken hands, and disconnects when the test ends. */
export async function cometdClient(t, url, { transport = "websocket", token = "good", acknowledges = false } = {}) {
  const client = new CometD();
  client.configure({ url, logLevel: "warn", backoffIncrement: 100 });
  for (const other of client.getTransportTypes()) {
    if (other !== transport) client.unregisterTransport(other);
  }
  if (acknowledges) client.registerExtension("ack", new AckExtension());
  t.after(() => client.disconnect());
  await succeeding((callback) => client.handshake({ ext: { token } }, callback));
  return client;
}

/** Turns a CometD call with a callback into a promise of its reply. */
export function succeeding(call) {
  return new Promise((resolve, reject) =>
    call((reply) => (reply.successful ? resolve(reply) : reject(new Error(reply.error ?? JSON.stringify(reply))))),
  );
}

/** Subscribes a client of either kind, and returns the inbox of the data that it gets. */
export async function subscribed(client, channel) {
  const inbox = new Inbox();
  if (client instanceof CometD) {
    await succeeding((callback) => client.subscribe(channel, (message) => inbox.put(message.data), callback));
  } else {
    await client.subscribe(channel, inbox.put);
  }
  return inbox;
}

export function publish(client, channel, data) {
  return client instanceof CometD
    ? succeeding((callback) => client.publish(channel, data, callback))
    : Promise.resolve(client.publish(channel, data));
}

/** Faye's first connect may be a poll; a delivery ends it, and the next one takes the chosen transport. */
export async function settleOn(transport, { client, connects }, channel = "/settle") {
  const inbox = await subscribed(client, channel);
  await until(async () => {
    await client.publish(channel, {});
    await inbox.next();
    return connects.at(-1) === transport;
  });
}

export function numbers(count) {
  return Array.from({ length: count }, (_, n) => n);
}
