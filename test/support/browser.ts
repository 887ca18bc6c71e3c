import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** The path of a browser. Without one its tests are skipped, except in CI. */
export function findBrowser(title: string, commands: string[]): string | undefined {
  const path = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => commands.map((name) => join(folder, name)))
    .find(existsSync);
  if (!path && process.env.CI) throw new Error(`The browser tests need ${title} on the PATH.`);
  if (!path) process.stderr.write(`Skipped browser tests: ${title} is not on the PATH.\n`);
  return path;
}

export const executablePath = findBrowser('Chromium', ['chromium', 'chromium-browser', 'google-chrome']);

const FLAGS = [
  '--enable-unsafe-webgpu',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
  '--disable-quic',
];

export const launchChromium = (...flags: string[]) =>
  chromium.launch({ executablePath, args: [...FLAGS, ...flags] });

/** With no software GPU to draw through, a page takes far less time. */
export const launchWithoutGpu = (...flags: string[]) =>
  chromium.launch({
    executablePath,
    args: ['--disable-gpu', '--disable-software-rasterizer', '--disable-webgl2', ...flags],
  });
