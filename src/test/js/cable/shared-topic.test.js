import assert from "node:assert/strict";
import { test } from "node:test";
import { RailsClient } from "./clients.js";

test("a topic is shared with a Cryo client", async (t) => {
  const probe = await new RailsClient(t).subscribe("Probe", { streams: ["shared"] });

  probe.perform("publish", { stream: "shared", text: "from cable" });

  assert.deepEqual(await probe.messages.take(2), ["from cable", "from cryo"]);
});
