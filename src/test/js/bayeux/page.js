// Runs in the browser. Each function takes one client through a transport and reports what it saw.

const FAYE_TRANSPORTS = ["websocket", "eventsource", "long-polling", "cross-origin-long-polling", "callback-polling"];

const load = (src) =>
  new Promise((onload, onerror) =>
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror })),
  );

/** Publishes each value once the one before has come back. */
async function roundTrips(values, publish, listen) {
  const received = [];
  for (const value of values) {
    const next = new Promise(listen);
    publish(value);
    received.push(await next);
  }
  return received;
}

export async function throughFaye({ url, token, transport, channel, values }) {
  await load("/faye-browser.js");
  const client = new window.Faye.Client(url);
  for (const better of FAYE_TRANSPORTS.slice(0, FAYE_TRANSPORTS.indexOf(transport))) client.disable(better);
  let used;
  let deliver;
  client.addExtension({
    outgoing(message, next) {
      if (message.channel === "/meta/handshake") message.ext = { token };
      if (message.channel === "/meta/connect") used = message.connectionType;
      next(message);
    },
    incoming(message, next) {
      if (message.data !== undefined) deliver(message);
      next(message);
    },
  });
  const exchange = (some) =>
    roundTrips(
      some,
      (value) => client.publish(channel, value),
      (resolve) => {
        deliver = resolve;
      },
    );
  await client.subscribe(channel, () => {});
  // The first connect may be a poll over the handshake's transport, which a delivery ends.
  while (used !== transport) await exchange([{}]);
  const received = await exchange(values);
  await client.disconnect();
  return { used, received };
}

export async function throughCometd({ url, token, transport, channel, values }) {
  const { CometD } = await import("/node_modules/cometd/cometd.js");
  const client = new CometD();
  client.configure({ url, logLevel: "warn" });
  for (const other of client.getTransportTypes()) {
    if (other !== transport) client.unregisterTransport(other);
  }
  let deliver;
  await new Promise((done) => client.handshake({ ext: { token } }, done));
  await new Promise((done) => client.subscribe(channel, (message) => deliver(message), done));
  const received = await roundTrips(
    values,
    (value) => client.publish(channel, value),
    (resolve) => {
      deliver = resolve;
    },
  );
  const used = client.getTransport().type;
  await new Promise((done) => client.disconnect(done));
  return { used, received };
}
