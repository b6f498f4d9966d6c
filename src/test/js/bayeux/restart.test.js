import assert from "node:assert/strict";
import { test } from "node:test";
import { given } from "../support/environment.js";
import { until } from "../support/wait.js";
import { cometdClient, fayeClient, settleOn, subscribed, TRANSPORTS } from "./clients.js";

const url = given("BAYEUX_URL");

test("clients shake hands again after a restart, and get messages again", async (t) => {
  const inboxes = [];
  const returned = new Set();
  for (const transport of TRANSPORTS) {
    const faye = fayeClient(t, url, { transport });
    await settleOn(transport, faye);
    inboxes.push(await subscribed(faye.client, "/news"));
    faye.client.addExtension({
      incoming(message, next) {
        if (message.subscription === "/news" && message.successful) returned.add(faye);
        next(message);
      },
    });

    // Faye renews its subscriptions by itself; CometD leaves that to the application.
    const cometd = await cometdClient(t, url, { transport });
    cometd.addListener("/meta/handshake", async (reply) => {
      if (reply.successful) {
        inboxes.push(await subscribed(cometd, "/news"));
        returned.add(cometd);
      }
    });
  }

  const trigger = new URLSearchParams({ message: JSON.stringify({ channel: "/restart" }) });
  await fetch(url, { method: "POST", body: trigger }).catch(() => "the server may go before it answers");
  await until(() => returned.size === 4, "all four clients to return");
  await fayeClient(t, url).client.publish("/news", "back");

  for (const inbox of inboxes) assert.equal(await inbox.next(), "back");
});
