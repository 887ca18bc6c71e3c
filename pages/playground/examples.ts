// The example graphs, and the photographs that they start with.

/** The least, the most and the step of a slider. */
export type Span = readonly [number, number, number];

export interface Example {
  readonly title: string;
  /** One of the files in examples/pipelines, which the build copies into the site. */
  readonly file: string;
  readonly photo: string;
  /** By the name of an object or a parameter, where a guess from its value would be poor. */
  readonly spans?: Readonly<Record<string, Span>>;
}

export const PHOTOS = ['camera.png', 'coffee.png', 'rocket.jpg', 'text.png', 'page.jpg'];

export const EXAMPLES: readonly Example[] = [
  { title: 'Sobel edges', file: 'sobel.json', photo: 'camera.png' },
  { title: 'Canny edges', file: 'canny.json', photo: 'coffee.png' },
  {
    title: 'Harris corners',
    file: 'corners.json',
    photo: 'camera.png',
    spans: { strength: [0, 0.002, 0.00001], spacing: [0, 30, 1] },
  },
  { title: 'ORB features', file: 'orb.json', photo: 'camera.png' },
  { title: 'Hough lines', file: 'lines.json', photo: 'rocket.jpg' },
  { title: 'Contours and components', file: 'contours.json', photo: 'coffee.png' },
  {
    title: 'Motion alarm (press Camera)',
    file: 'motion-alarm.json',
    photo: 'rocket.jpg',
    spans: { rate: [0, 1, 0.01] },
  },
  { title: 'Equalize', file: 'equalize.json', photo: 'rocket.jpg' },
  { title: 'Hough circles', file: 'circles.json', photo: 'coffee.png', spans: { threshold: [0.1, 1, 0.01] } },
  { title: 'Affine warp', file: 'warp.json', photo: 'coffee.png' },
  { title: 'Pick a colour', file: 'color.json', photo: 'coffee.png' },
  { title: 'Gaussian pyramid', file: 'pyramid.json', photo: 'camera.png' },
  { title: 'Clean up text', file: 'text.json', photo: 'text.png' },
  { title: 'Document scanner', file: 'scanner.json', photo: 'page.jpg' },
];
