import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import * as io from '../../src/io/index.js';
import * as plot from '../../src/plot/index.js';
import { useContext } from '../support/pictures.js';

const here = useContext();
const exported = { ...vx, ...io, ...plot };

/** For each row of a page's tables, what stands as code in the column for vxgraph. */
const rowsOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^\|[^|]*\|([^|]*)\|/gm)].map(([, cell]) =>
    [...cell.matchAll(/`(.*?)`/g)].map(([, code]) => code),
  );

test.each(['openvx', 'opencv', 'arrayfire'])('every name in the tables from %s exists', (origin) => {
  const { context } = here;
  const graph = context.createGraph();
  const image = context.createImage({ width: 1, height: 1, format: 'U8' });
  const owners = {
    context,
    graph,
    image,
    node: vx.not(graph, { input: image }),
    tensor: context.createTensor({ type: 'U8', dims: [1] }),
    delay: context.createDelay(image, 2),
    param: vx.param,
  };
  /** A name is an export, a member, or a parameter that a kernel in its row has and takes that value for. */
  const exists = (name, row) => {
    const [, parameter, value] = /^(\w+): (.*)$/.exec(name) ?? [];
    const [owner, member] = name.split('.');
    if (!parameter) return member ? member in owners[owner] : name in exported;
    const declared = row.flatMap((kernel) => exported[kernel]?.definition?.inputs[parameter] ?? []);
    return declared.some(
      ({ schema }) => !schema || schema.safeParse(JSON.parse(value.replaceAll("'", '"'))).success,
    );
  };
  const rows = rowsOf(`docs/guide/from-${origin}.md`);
  expect(rows.flat().length).toBeGreaterThan(50);
  expect(rows.flatMap((row) => row.filter((name) => !exists(name, row)))).toEqual([]);
  expect(["overflow: 'clamp'", 'context.createMat', 'blur'].filter((name) => exists(name, ['add']))).toEqual(
    [],
  );
});
