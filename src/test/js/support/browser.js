import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";
import { chromium } from "playwright-core";
import { given } from "./environment.js";

const LOOPBACK_ONLY = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
];

const NODE_MODULES = new URL("../../../../node_modules/", import.meta.url);
const MEDIA_TYPES = { ".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css" };

/** Starts headless Chromium. The Java test must ask for it with `withChromium()`. */
export function launchBrowser() {
  return chromium.launch({ executablePath: given("CHROMIUM"), args: LOOPBACK_ONLY });
}

/** Opens a URL in a fresh profile. `problems` collects uncaught errors and console errors, CSP violations included. */
export async function openPage(browser, url, contextOptions = {}) {
  const page = await (await browser.newContext(contextOptions)).newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => {
    if (message.type() === "error") problems.push(message.text());
  });
  await page.goto(url);
  return { page, problems };
}

/** Serves `{ "/path": content }` on loopback, and the installed packages below `/node_modules/`. */
export async function servePages(pages) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://127.0.0.1").pathname;
    const body = pages[path] ?? (await packageFile(path));
    const missing = path === "/favicon.ico" ? 204 : 404;
    response.writeHead(body === undefined ? missing : 200, {
      "Content-Type": `${MEDIA_TYPES[extname(path)] ?? "text/html"}; charset=utf-8`,
    });
    response.end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

async function packageFile(path) {
  if (!path.startsWith("/node_modules/")) return undefined;
  return readFile(new URL(`..${path}`, NODE_MODULES)).catch(() => undefined);
}
