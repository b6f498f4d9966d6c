import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, openSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const LOOPBACK = "127.0.0.1";
const TARGET = join(import.meta.dirname, "../target");
export const LOGS = join(TARGET, "soak");

export async function listen(server) {
  await once(server.listen(0, LOOPBACK), "listening");
  return server.address().port;
}

export async function freePort() {
  const probe = createServer();
  const port = await listen(probe);
  await once(probe.close(), "close");
  return port;
}

/** A server on a fixed loopback port, which can be stopped in several ways and started again. */
export class Service {
  #command;
  #log;
  #child;

  constructor(name, port, command) {
    mkdirSync(LOGS, { recursive: true });
    this.port = port;
    this.#command = command;
    this.#log = openSync(join(LOGS, `${name}.log`), "w");
    process.on("exit", () => this.#child?.kill("SIGKILL"));
  }

  async start() {
    this.#child = spawn(this.#command[0], this.#command.slice(1), {
      cwd: LOGS,
      stdio: ["ignore", this.#log, this.#log],
    });
    for (let attempt = 0; attempt < 600 && this.#child.exitCode === null; attempt++) {
      const socket = connect(this.port, LOOPBACK);
      try {
        await once(socket, "connect");
        socket.destroy();
        return this;
      } catch {
        await sleep(100);
      }
    }
    throw new Error(`${this.#command[0]} did not start; see ${LOGS}`);
  }

  async stop(signal) {
    if (this.#child.exitCode !== null) throw new Error(`${this.#command[0]} ended by itself; see ${LOGS}`);
    this.#child.kill(signal);
    await once(this.#child, "exit");
  }

  async restart(signal) {
    await this.stop(signal);
    await this.start();
  }

  async freeze(milliseconds) {
    this.#child.kill("SIGSTOP");
    await sleep(milliseconds);
    this.#child.kill("SIGCONT");
  }
}

export async function startNode(name, redisPort) {
  const port = await freePort();
  const settings = {
    host: LOOPBACK,
    port,
    demo: true,
    broker: `redis://${LOOPBACK}:${redisPort}`,
    "history.max-messages": 5000,
    "resume.window": "30s",
    "drain.window": "2s",
  };
  const properties = Object.entries(settings).map(([key, value]) => `-Dcryo.${key}=${value}`);
  const jar = join(TARGET, "cryo-standalone.jar");
  return new Service(name, port, [
    "java",
    "-Xmx192m",
    "-XX:+ExitOnOutOfMemoryError",
    ...properties,
    "-jar",
    jar,
  ]).start();
}
