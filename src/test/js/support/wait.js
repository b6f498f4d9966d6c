import { setTimeout as sleep } from "node:timers/promises";

const TIMEOUT_MS = 30_000;

/** Polls until the condition, which may be async, gives something truthy, and returns that. */
export async function until(condition, what = String(condition)) {
  const deadline = Date.now() + TIMEOUT_MS;
  for (;;) {
    const result = await condition();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await sleep(5);
  }
}

/** Collects what a callback is given, to be awaited in order: `subscribe(inbox.put); await inbox.next()`. */
export class Inbox {
  /** What has arrived and was not taken yet. */
  items = [];

  put = (item) => {
    this.items.push(item);
  };

  async next() {
    return (await this.take(1))[0];
  }

  async take(count) {
    try {
      await until(() => this.items.length >= count);
    } catch {
      throw new Error(`Gave up waiting for ${count} item(s), having ${this.items.length}`);
    }
    return this.items.splice(0, count);
  }
}
