// Finds a WebGPU adapter and requests a device, in Node or in a browser.
import { messageOf, VxError } from '../../base/error.js';
import { importInNode, isNode } from '../../base/platform.js';

/** Dawn's instance must outlive every device that came from it, so it is kept for good. */
let nodeGpu: Promise<GPU> | undefined;

/** Dawn's own loop clears workgroup memory. SwiftShader's way makes a stencil several times slower to compile and to run. */
const DAWN_OPTIONS = ['disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension'];

function findGpu(): Promise<GPU> {
  if (!isNode)
    return navigator.gpu
      ? Promise.resolve(navigator.gpu)
      : Promise.reject(new Error('this page has no WebGPU, which needs HTTPS or localhost'));
  nodeGpu ??= importInNode<typeof import('webgpu')>('webgpu').then(({ create }) => create(DAWN_OPTIONS));
  return nodeGpu;
}

/** A device gets small limits unless it asks for more. */
const RAISED_LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxStorageBuffersPerShaderStage',
  'maxComputeWorkgroupStorageSize',
] as const;

export async function requestDevice(): Promise<GPUDevice> {
  try {
    const adapter = await (await findGpu()).requestAdapter({ powerPreference: 'high-performance' });
    if (!adapter) throw new Error('WebGPU found no adapter');
    return await adapter.requestDevice({
      requiredLimits: Object.fromEntries(RAISED_LIMITS.map((name) => [name, adapter.limits[name]])),
    });
  } catch (cause) {
    throw new VxError(
      'VX_ERROR_NOT_SUPPORTED',
      `There is no GPU to run on: ${messageOf(cause)}. The target 'auto' or 'cpu' needs none.`,
      { cause },
    );
  }
}

/** Whether a real GPU may be present. Linux shows that cheaply, whereas loading Vulkan is slow and prints warnings. */
export async function mayHaveHardware(): Promise<boolean> {
  if (!isNode || process.platform !== 'linux') return true;
  const { existsSync } = await importInNode<typeof import('node:fs')>('node:fs');
  return ['/dev/dri', '/dev/nvidiactl', '/dev/dxg'].some((path) => existsSync(path));
}

export const isSoftware = ({ adapterInfo }: GPUDevice): boolean =>
  Boolean(adapterInfo?.isFallbackAdapter) ||
  /swiftshader|llvmpipe|lavapipe|\bwarp\b/i.test(`${adapterInfo?.architecture} ${adapterInfo?.description}`);
