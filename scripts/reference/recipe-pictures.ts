// Makes the before-and-after picture of each recipe, by running it.
import sharp from 'sharp';
import { RECIPE_PICTURES } from '../manual.js';
import { runInFolder } from '../run-in-folder.js';
import { writeSideBySide } from './side-by-side.js';

const FOLDER = 'build/recipe';

export async function writeRecipePictures(folder: string): Promise<void> {
  for (const { name, program } of RECIPE_PICTURES) {
    const { status, stderr } = runInFolder(FOLDER, program);
    if (status !== 0) throw new Error(`The recipe that writes ${name}.png failed: ${stderr}`);
    const [, input] = /'([\w/-]+\.(?:png|jpg))'/.exec(program.source) ?? [];
    const files = [...new Set([input, `${name}.png`])].map((file) =>
      sharp(`${FOLDER}/${file}`)
        .resize(400, 300, { fit: 'inside', withoutEnlargement: true })
        .png()
        .toBuffer(),
    );
    await writeSideBySide(await Promise.all(files), `${folder}/${name}.jpg`);
  }
}
