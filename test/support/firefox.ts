// Opens a page in headless Firefox, which needs no driver as long as the page reports to its own server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findBrowser } from './browser.js';

export const firefoxPath = findBrowser('Firefox', ['firefox-esr', 'firefox']);

/** Firefox's own services are off. Any request that is left goes to the test's server as a proxy, which refuses it. */
const preferences = (port: number) => ({
  'network.proxy.type': 1,
  'network.proxy.http': '127.0.0.1',
  'network.proxy.http_port': port,
  'network.proxy.ssl': '127.0.0.1',
  'network.proxy.ssl_port': port,
  'network.proxy.failover_direct': false,
  'network.proxy.allow_bypass': false,
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'app.normandy.enabled': false,
  'browser.newtabpage.enabled': false,
  'browser.region.network.url': '',
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'datareporting.healthreport.uploadEnabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'datareporting.usage.uploadEnabled': false,
  'dom.push.connection.enabled': false,
  'extensions.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'services.settings.server': 'data:,#remote-settings-dummy/v1',
});

/** Shows `url`, which is on 127.0.0.1, until `done` settles. */
export async function showInFirefox(url: string, done: Promise<unknown>): Promise<void> {
  const profile = mkdtempSync(join(tmpdir(), 'vxgraph-firefox-'));
  const lines = Object.entries(preferences(Number(new URL(url).port))).map(
    ([name, value]) => `user_pref(${JSON.stringify(name)}, ${JSON.stringify(value)});\n`,
  );
  writeFileSync(join(profile, 'user.js'), lines.join(''));
  const firefox = spawn(firefoxPath, ['--headless', '--no-remote', '--profile', profile, url], {
    env: {
      ...process.env,
      HOME: profile,
      MOZ_DISABLE_NONLOCAL_CONNECTIONS: '1',
      MOZ_CRASHREPORTER_DISABLE: '1',
    },
    stdio: 'ignore',
    timeout: 170_000,
  });
  const exited = once(firefox, 'exit');
  try {
    await Promise.race([done, exited.then((how) => Promise.reject(new Error(`Firefox ended: ${how}`)))]);
  } finally {
    firefox.kill();
    await exited;
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  }
}
