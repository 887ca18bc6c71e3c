// Plain functions on lists of points. They are no kernels, so the catalogue does not export them.
export { approxPolygon } from './approx-polygon.js';
export { convexHull } from './convex-hull.js';
export { fitEllipse } from './fit-ellipse.js';
export { type FittedLine, fitLine } from './fit-line.js';
export { arcLength, boundingRect, contourArea, pointInPolygon } from './measures.js';
export { minAreaRect, type RotatedRectangle } from './min-area-rect.js';
export { type EnclosingCircle, minEnclosingCircle } from './min-enclosing-circle.js';
export { type Moments, moments } from './moments.js';
