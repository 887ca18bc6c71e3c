import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

export const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find(existsSync);
if (!executablePath && process.env.CI) throw new Error('The browser tests need Chromium on the PATH.');
if (!executablePath) process.stderr.write('Skipped the browser tests: Chromium is not on the PATH.\n');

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
