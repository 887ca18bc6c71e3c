// Starts the playground.
import { render } from 'preact';
import { createContext } from 'vxgraph';
import { App } from './app.js';
import { Runner } from './runner.js';

const context = await createContext({ target: 'cpu' });
const kernels = new Map(context.kernels.map(({ definition }) => [definition.name, definition]));
render(<App runner={new Runner(context)} kernels={kernels} />, document.body);
