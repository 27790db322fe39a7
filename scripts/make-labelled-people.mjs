// Draws groups of people into a folder, and lists their faces in an XML file in the format of dlib's imglab.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seeded } from './media/lake.mjs';
import { people } from './media/people.mjs';

const [folder] = process.argv.slice(2);
const random = seeded(1);
const between = (least, most) => Math.round(least + random() * (most - least));

mkdirSync(folder, { recursive: true });
let xml = '';
for (let count = 1; count <= 5; count++) {
  const left = between(50, 650 - 100 * count);
  const persons = Array.from({ length: count }, (_, index) => ({
    x: left + 100 * index,
    y: between(70, 130),
    size: between(36, 50),
    look: between(0, 3),
    tilt: between(-15, 15),
  }));
  await people(600, 450, persons).toFile(join(folder, `${count}.jpg`));
  const box = ({ x, y, size }) =>
    `<box top='${y - (size >> 1)}' left='${x - (size >> 1)}' width='${size}' height='${size}'/>`;
  xml += `<image file='${count}.jpg'>${persons.map(box).join('')}</image>\n`;
}
writeFileSync(join(folder, 'faces.xml'), `<dataset><images>\n${xml}</images></dataset>\n`);
