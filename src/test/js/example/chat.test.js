import assert from "node:assert/strict";
import { test } from "node:test";
import { launchBrowser, openPage } from "../support/browser.js";
import { given } from "../support/environment.js";

async function enter(page, password) {
  await page.getByLabel("Name").fill("user-42");
  await page.getByLabel("Password").fill(password);
  await page.keyboard.press("Enter");
}

test("the chat page refuses, admits, and shows markup as text", async (t) => {
  const browser = await launchBrowser();
  t.after(() => browser.close());
  const { page, problems } = await openPage(browser, given("PAGE"));

  await enter(page, "guess");
  await page.getByText("Could not enter").waitFor();
  problems.length = 0;

  await enter(page, given("PASSWORD"));
  await page.getByText("user-42 joined").waitFor();
  await page.keyboard.type("<b>hello</b>");
  await page.keyboard.press("Enter");

  await page.getByText("user-42: <b>hello</b>").waitFor();
  assert.deepEqual(problems, []);
});
