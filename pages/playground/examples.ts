/** The least, the most and the step of a slider. */
export type Span = readonly [number, number, number];

export interface Example {
  readonly title: string;
  /** One of examples/ and examples/pipelines/, which the site has beside it. */
  readonly file: string;
  readonly photo: string;
  /** By the name of an object or a parameter, where a guess from its value would be poor. */
  readonly spans?: Readonly<Record<string, Span>>;
}

export const PHOTOS = ['camera.png', 'coffee.png', 'rocket.jpg', 'text.png'];

export const EXAMPLES: readonly Example[] = [
  { title: 'Sobel edges', file: 'sobel.json', photo: 'camera.png' },
  { title: 'Clean up text', file: 'text.json', photo: 'text.png' },
];
