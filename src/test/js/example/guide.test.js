import assert from "node:assert/strict";
import { test } from "node:test";
import { launchBrowser, openPage } from "../support/browser.js";
import { given } from "../support/environment.js";

async function logIn(browser, name) {
  const { page } = await openPage(browser, given("PAGE"));
  await page.getByLabel("Name").fill(name);
  await page.getByLabel("Password").fill(given("PASSWORD"));
  await page.keyboard.press("Enter");
  await page.getByText("Live").waitFor();
  return page;
}

async function post(page, text) {
  await page.getByLabel("Note").fill(text);
  await page.keyboard.press("Enter");
}

test("the board shows each note to every member, until the logout", async (t) => {
  const browser = await launchBrowser();
  t.after(() => browser.close());
  const first = await logIn(browser, "user-1");
  const other = await logIn(browser, "user-2");

  await post(first, "<b>tea</b>");
  await other.getByText("user-1: <b>tea</b>").waitFor();
  await post(other, "coffee");
  await first.getByText("user-2: coffee").waitFor();

  const secondTab = await first.context().newPage();
  await secondTab.goto(given("PAGE"));
  await secondTab.getByText("user-2: coffee").waitFor();
  assert.deepEqual(await secondTab.getByRole("listitem").allInnerTexts(), ["user-2: coffee", "user-1: <b>tea</b>"]);

  await first.getByRole("button", { name: "Log out" }).click();
  await secondTab.getByText("Closed: logged_out").waitFor();
  await post(other, "still here");
  await other.getByText("user-2: still here").waitFor();
});
