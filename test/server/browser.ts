import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeEach, expect, onTestFinished } from 'vitest';

const MISSING = 'no Chromium: put one on the PATH, or name it in KITH_CHROMIUM';

const executablePath =
  process.env.KITH_CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find((path) => existsSync(path));

/** Gives a file's tests a way to open pages. Without Chromium they skip, unless CI forbids that. */
export function useBrowser() {
  let browser: Browser;
  beforeEach(async ({ skip }) => {
    if (!executablePath && process.env.CI === 'true' && process.env.KITH_NO_SKIP === '1') throw new Error(MISSING);
    skip(!executablePath, MISSING);
    browser ??= await chromium.launch({ executablePath, args: ['--enable-unsafe-swiftshader'] });
  });
  afterAll(() => browser?.close());

  /** The test fails if the page throws, or asks for anything but the server. */
  return async function open(url: string, path = '/') {
    const page = await browser.newPage({ viewport: { width: 1280, height: 760 } });
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    await page.route(
      (asked) => asked.protocol.startsWith('http') && asked.origin !== new URL(url).origin,
      (route) => {
        problems.push(`asked for ${route.request().url()}`);
        return route.abort();
      },
    );
    onTestFinished(async () => {
      await page.close();
      expect(problems).toEqual([]);
    });
    await page.goto(new URL(path, url).href);
    return page;
  };
}
