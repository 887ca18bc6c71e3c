import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';

const SWIFTSHADER = ['/usr/lib/chromium', '/usr/lib64/chromium-browser', '/opt/google/chrome'].map(
  (folder) => `${folder}/vk_swiftshader_icd.json`,
);
const PROBE =
  "const gpu = (await import('webgpu')).create([]); process.exit((await gpu.requestAdapter()) ? 0 : 1)";

const hasAdapter = () => spawnSync(process.execPath, ['--input-type=module', '-e', PROBE]).status === 0;

/** Points the tests at Chromium's software adapter where there is no GPU. */
export function setup() {
  // Vulkan complains at every start without this.
  process.env.XDG_RUNTIME_DIR ??= tmpdir();
  if (hasAdapter()) return;
  const driver = SWIFTSHADER.find(existsSync);
  if (driver) process.env.VK_ICD_FILENAMES = driver;
  if (driver && hasAdapter()) return;
  const message =
    "There is no WebGPU adapter: neither a GPU nor Chromium's SwiftShader (Debian: apt install chromium).";
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`${message} The GPU tests are skipped.\n`);
  process.env.VXGRAPH_TEST_ADAPTER = 'none';
}
