// Copies the words of each kernel's declaration into its type declaration, where an editor shows them on hover.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

const comment = (text) => `/** ${text.replaceAll('*/', '*\\/').replaceAll('\n', '\n * ')} */\n`;

function describeParameter({ rules: { description, fallback } }) {
  const isPlain = fallback !== undefined && JSON.stringify(fallback).length < 60;
  return `${description}${isPlain ? `\n@default ${JSON.stringify(fallback)}` : ''}`;
}

/** Where comments go in the declarations of one file, and what they say. */
function* insertionsIn(file, kernels) {
  for (const statement of file.statements.filter(ts.isVariableStatement)) {
    const { declarations } = statement.declarationList;
    for (const declaration of declarations) {
      const definition = kernels[declaration.name.text]?.definition;
      if (!definition || !declaration.type?.typeArguments) continue;
      const { summary, notes, oracle, inputs, outputs } = definition;
      const text = [summary, notes, oracle && `Agrees with ${oracle}.`].filter(Boolean).join('\n\n');
      const isAlone = declarations.length === 1;
      yield [(isAlone ? statement : declaration).getStart(file), (isAlone ? '' : '\n') + comment(text)];
      for (const member of declaration.type.typeArguments.flatMap(({ members = [] }) => [...members])) {
        const parameter = inputs[member.name.text] ?? outputs[member.name.text];
        yield [member.getStart(file), comment(describeParameter(parameter))];
      }
    }
  }
}

export function addHoverText(folder, kernels) {
  for (const name of readdirSync(folder, { recursive: true }).filter((each) => each.endsWith('.d.ts'))) {
    const path = join(folder, name);
    let text = readFileSync(path, 'utf8');
    const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest);
    for (const [at, words] of [...insertionsIn(file, kernels)].reverse())
      text = text.slice(0, at) + words + text.slice(at);
    writeFileSync(path, text);
  }
}
