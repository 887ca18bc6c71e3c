import { request } from 'node:http';
import sharp from 'sharp';

export const MARKUP = '</text><script>window.hacked=1</script><img src=x onerror="window.hacked=1">&amp;';

/** A PNG, with ways to ask about its colours. */
export async function decode(png) {
  const {
    data,
    info: { width, height },
  } = await sharp(png).removeAlpha().toColourspace('srgb').raw().toBuffer({ resolveWithObject: true });
  const at = (x, y) => [...data.subarray(3 * (Math.floor(y) * width + Math.floor(x))).subarray(0, 3)];
  /** The pixels that are close to a colour, and the box around them. */
  const find = ([red, green, blue], tolerance = 60) => {
    const found = { count: 0, left: width, right: -1, top: height, bottom: -1 };
    for (let pixel = 0; pixel < width * height; pixel++) {
      const distance = Math.max(
        Math.abs(data[3 * pixel] - red),
        Math.abs(data[3 * pixel + 1] - green),
        Math.abs(data[3 * pixel + 2] - blue),
      );
      if (distance > tolerance) continue;
      const [x, y] = [pixel % width, Math.floor(pixel / width)];
      Object.assign(found, {
        count: found.count + 1,
        left: Math.min(found.left, x),
        right: Math.max(found.right, x),
        top: Math.min(found.top, y),
        bottom: y,
      });
    }
    return found;
  };
  return { width, height, data, at, find };
}

export const look = async (figure) => decode(await (await figure).toPng());
export const svgOf = async (figure) => (await figure).toSvg();
export const textsOf = async (figure) =>
  [...(await svgOf(figure)).matchAll(/<text[^>]*>(.*?)<\/text>/g)].map(([, words]) =>
    words.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
  );
export const series = (length, value) => Float64Array.from({ length }, (_, index) => value(index));

/** Unlike fetch, it sends the path and the Host as they are given. */
export const ask = (url, path, options = {}) =>
  new Promise((resolve, reject) => {
    request(url, { path, ...options }, (response) => resolve(response.resume()))
      .on('error', reject)
      .end();
  });
