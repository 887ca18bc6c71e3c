// Makes the objects of a trial from its plain data.
import type { Context, DataObject, Image } from '../../src/index.js';
import type { Values } from '../../src/nodes/definition.js';
import type { Picture } from '../reference/picture.js';
import { expectSame } from './compare.js';
import { dataIn, isData, isPicture, type Sample, toObject, toPicture } from './samples.js';

/** The objects that a trial makes, and must release. */
export class Props implements Disposable {
  readonly #owned: Disposable[] = [];
  readonly #frames: { name: string; parent: Image; region: Image; filler: number }[] = [];

  constructor(
    readonly context: Context,
    readonly inRegions = false,
  ) {}

  own<O extends Disposable>(object: O): O {
    this.#owned.push(object);
    return object;
  }

  /** The node's arguments. Parameters that are the same picture or sample get the same object. */
  toArguments(parameters: Values, wanted: Values = {}): Values {
    const objects = new Map<Picture | Sample, DataObject>();
    const values = { ...parameters };
    for (const [name, data] of Object.entries(parameters)) {
      const toArgument = (each: Picture | Sample): DataObject => {
        const object =
          objects.get(each) ??
          (this.inRegions && isPicture(each)
            ? this.#region(name, each)
            : this.own(toObject(this.context, each)));
        objects.set(each, object);
        return object;
      };
      if (isData(data)) values[name] = toArgument(data);
      else if (dataIn(data).length > 0) values[name] = dataIn(data).map(toArgument);
    }
    for (const [name, picture] of Object.entries(this.inRegions ? wanted : {}))
      if (isPicture(picture) && !isData(parameters[name])) values[name] = this.#region(name, picture);
    return values;
  }

  /** An image like `picture`, as near to the corner of a larger one as its format allows without touching it. */
  #region(name: string, { width, height, format }: Picture): Image {
    const y = /^(NV|UYVY|YUYV|IYUV)/.test(format) ? 2 : 1;
    const [x, filler] = format === 'U1' ? [8, 1] : [y, 0xaa];
    const parent = this.own(
      this.context.createImage({ width: width + x + 6, height: height + 2 * y, format }),
    );
    parent.fill(filler);
    const region = this.own(parent.region({ x, y, width, height }));
    this.#frames.push({ name, parent, region, filler });
    return region;
  }

  async checkFrames(): Promise<void> {
    for (const { name, parent, region, filler } of this.#frames) {
      await region.read();
      region.fill(filler);
      const found = await toPicture(parent);
      await expectSame(`The image around '${name}'`, found, {
        ...found,
        pixels: found.pixels.map(() => filler),
      });
    }
  }

  [Symbol.dispose](): void {
    for (const object of this.#owned.reverse()) object[Symbol.dispose]();
  }
}
