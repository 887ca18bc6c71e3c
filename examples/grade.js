// Grades a photograph with a .cube file, into out/graded.jpg.
//   node examples/grade.js [photograph] [table.cube]
import { colorLookup, createContext } from 'vxgraph';
import { readCube, readImage, writeImage } from 'vxgraph/io';
import { sample } from './sample.js';

const [photoPath = sample('photos/rocket.jpg'), cubePath = sample('sunset.cube')] = process.argv.slice(2);

const context = await createContext();
const input = await readImage(context, photoPath, { format: 'RGB' });
const table = await readCube(context, cubePath);
// Tetrahedral interpolation reads half as many points as trilinear, and keeps greys on the table's own diagonal.
const { output } = await context.run(colorLookup, { input, table, method: 'half' });
await writeImage(output, 'out/graded.jpg');
console.log(`Wrote out/graded.jpg, through ${table.entries.join('×')} points.`);
context.release();
