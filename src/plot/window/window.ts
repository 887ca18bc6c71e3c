// `openWindow`: a local page that shows a program's latest figure.
import type { ServerResponse } from 'node:http';
import * as z from 'zod';
import { check } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { isNode } from '../../base/platform.js';
import { portSchema, type Site, serveSite } from '../../io/loopback.js';
import { assertFigure, type Figure } from '../figure.js';
import { field } from '../options.js';
import { encodeChart } from './wire.js';

/** The options of `openWindow`. */
export interface WindowOptions {
  /** The title of the page. */
  readonly title?: string;
  /** The port to serve on. By default, any that is free. */
  readonly port?: number;
}

/** A local page that shows the latest figure, from `openWindow`. */
export interface PlotWindow extends Disposable {
  /** The address to open in a browser. */
  readonly url: string;
  /** Whether `close()` was called, or its last page was closed. */
  readonly closed: boolean;
  /**
   * Replaces the figure, and waits as needed to keep a loop to 60 frames a second. It does nothing once the window is
   * closed.
   */
  draw(figure: Figure | Promise<Figure>): Promise<void>;
  /** Resolves when the window is closed. */
  untilClosed(): Promise<void>;
  /** Stops serving the page, so that Node can exit. */
  close(): void;
}

const windowOptions = z.strictObject({ title: field.text, port: portSchema.optional() });
const FRAME_MILLISECONDS = 1000 / 60;
/** A page that is reloaded is back within this time. */
const RELOAD_MILLISECONDS = 1500;

/** Tells its pages when there is a new figure. They fetch the newest, so a slow page skips frames and holds nothing up. */
class LiveWindow implements PlotWindow {
  readonly #title: string;
  readonly #pages = new Set<ServerResponse>();
  #site!: Site;
  #figure: Figure | undefined;
  #nextFrame = 0;
  #closing: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(title: string) {
    this.#title = title;
  }

  get url(): string {
    return this.#site.url;
  }

  get closed(): boolean {
    return this.#closed;
  }

  async listen(port: number): Promise<this> {
    this.#site = await serveSite('window', port, {
      '/events': (response) => this.#admit(response),
      '/frame': (response) => {
        if (!this.#figure) return void response.writeHead(204).end();
        response
          .writeHead(200, { 'content-type': 'application/octet-stream' })
          .end(encodeChart(this.#figure.chart));
      },
    });
    return this;
  }

  async draw(given: Figure | Promise<Figure>): Promise<void> {
    const figure = await given;
    assertFigure(figure, 'What a window draws');
    if (!this.#closed) this.#figure = figure;
    for (const page of this.#pages) if (!page.writableNeedDrain) this.#notify(page);
    this.#nextFrame = Math.max(this.#nextFrame + FRAME_MILLISECONDS, performance.now());
    await new Promise((resolve) => setTimeout(resolve, Math.max(0, this.#nextFrame - performance.now())));
  }

  untilClosed(): Promise<void> {
    return this.#site.closed;
  }

  close(): void {
    this.#closed = true;
    this.#figure = undefined;
    this.#pages.clear();
    clearTimeout(this.#closing);
    this.#site.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #notify(page: ServerResponse): void {
    page.write(`data: ${JSON.stringify(this.#title)}\n\n`);
  }

  #admit(page: ServerResponse): void {
    clearTimeout(this.#closing);
    this.#pages.add(page.writeHead(200, { 'content-type': 'text/event-stream' }));
    this.#notify(page);
    page.on('close', () => {
      if (this.#pages.delete(page) && this.#pages.size === 0)
        this.#closing = setTimeout(() => this.close(), RELOAD_MILLISECONDS);
    });
  }
}

/** Serves a page on loopback that shows what the program draws. It keeps Node running until it is closed. */
export async function openWindow(options: WindowOptions = {}): Promise<PlotWindow> {
  const { title = 'vxgraph', port = 0 } = check(windowOptions, options, 'The options of a window');
  if (!isNode)
    throw new VxError(
      'VX_ERROR_NOT_SUPPORTED',
      'Only Node can open a window. In a page, use figure.draw(canvas).',
    );
  return new LiveWindow(title).listen(port);
}
