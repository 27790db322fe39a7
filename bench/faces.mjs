// Measures the cost of face detection, and how well crops keep the faces of labelled photos.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { installWithoutFaces } from '../test/support/without-faces.mjs';
import { bytesOf, median, megabytes, ms, percent, range, sum, table, timed, times, treeMemory } from './measure.mjs';
import { folder, unseen } from './photos.mjs';
import { gravure } from './servers.mjs';

const PLAIN = 'cropZoom=400,150';
const SHAPES = [3, 16 / 9, 1, 1 / 2];
/** A face counts as whole if at least this share of it is inside the crop. */
const WHOLE = 0.95;

const timeOf = async ({ address }, name, query) => (await timed(() => bytesOf(`${address}/${name}?${query}`))).ms;

/** Starts one server with the face detection packages, and one without. */
const withAndWithout = async (root, config) => [
  await gravure(root, config),
  await gravure(root, config, folder(), installWithoutFaces(folder())),
];

export async function faceTimes({ photos, rounds }) {
  const root = folder();
  const config = { pool: { workers: 1 } };
  const [full, bare] = await withAndWithout(root, config);
  const fresh = (photo) => unseen(root, [photo], 1)[0].name;
  for (const server of [full, bare]) for (const photo of photos) await timeOf(server, fresh(photo), PLAIN);
  const memory = treeMemory(full.pid);
  const loading = await timeOf(full, fresh(photos[0]), `focus=faces&${PLAIN}`);
  console.log(
    `\nA worker's first face detection: ${ms(loading)}, and ${megabytes(treeMemory(full.pid) - memory)} more memory.`,
  );

  const rows = [];
  for (const [title, server, query] of [
    ['`focus=faces`', full, `focus=faces&${PLAIN}`],
    ['`cropFace`', full, 'cropFace=400,150'],
    ['`focus=auto`, without the packages', bare, `focus=auto&${PLAIN}`],
  ]) {
    const [added, planned, repeated] = [photos.map(() => []), [], []];
    for (const _ of range(rounds)) {
      for (const [index, photo] of photos.entries()) {
        const [aimed, plain] = [fresh(photo), fresh(photo)];
        const pair = async (more = '') => [
          await timeOf(server, aimed, query + more),
          await timeOf(server, plain, PLAIN + more),
        ];
        const [first, usual] = await pair();
        added[index].push(first - usual);
        // A repeated URL is served from the response cache. A URL with a new parameter is planned again.
        for (const _ of range(50)) repeated.push(await pair());
        for (const serial of range(50)) planned.push(await pair(`&n=${serial}`));
      }
    }
    const compared = (pairs) => {
      const [ours, theirs] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
      return `${ms(ours)}, ${times(ours / theirs)}`;
    };
    const extra = added.map(median);
    rows.push([title, `${ms(Math.min(...extra))} to ${ms(Math.max(...extra))}`, compared(repeated), compared(planned)]);
  }
  table(['crop', 'extra time for the first render', 'cache hit, frequent URL', 'cache hit, rare URL'], rows);
}

/** Reads the XML files of dlib's imglab. Returns each photo's faces, as x and y ranges from 0 to 1. */
async function labelsIn(from) {
  const labels = new Map();
  for (const name of readdirSync(from).filter((each) => each.endsWith('.xml'))) {
    for (const image of readFileSync(join(from, name), 'utf8').split('<image ').slice(1)) {
      const file = /file='(.*?)'/.exec(image)[1];
      const { width, height } = await sharp(join(from, file)).metadata();
      const faces = (image.match(/<box .*?>/g) ?? []).map((box) => {
        const [left, top, across, down] = ['left', 'top', 'width', 'height'].map((key) =>
          Number(new RegExp(`${key}='(.*?)'`).exec(box)[1]),
        );
        return { x: [left / width, (left + across) / width], y: [top / height, (top + down) / height] };
      });
      labels.set(file, faces);
    }
  }
  return labels;
}

const AXES = ['x', 'y'];
const lengthOf = ([start, end]) => end - start;
const common = (a, b) => Math.max(0, Math.min(a[1], b[1]) - Math.max(a[0], b[0]));
const areaOf = ({ x, y }) => lengthOf(x) * lengthOf(y);
const shareIn = (box, face) => (common(box.x, face.x) * common(box.y, face.y)) / areaOf(face);

function boundsOf(polygon) {
  const spanOf = (values) => [Math.min(...values), Math.max(...values)];
  return Object.fromEntries(AXES.map((axis) => [axis, spanOf(polygon.map((point) => point[axis]))]));
}

/**
 * Compares a crop with every other crop of the same shape. `share` is its face area relative to the best crop's.
 * `isAvoidable` is true if another crop keeps the same faces and at least one more.
 */
function judge(crop, faces) {
  const axis = lengthOf(crop.x) < lengthOf(crop.y) ? 'x' : 'y';
  const length = lengthOf(crop[axis]);
  const others = range(501).map((step) => {
    const start = (step / 500) * (1 - length);
    return { ...crop, [axis]: [start, start + length] };
  });
  const areaIn = (box) => sum(faces.map((face) => areaOf(face) * shareIn(box, face)));
  const kept = faces.filter((face) => shareIn(crop, face) >= WHOLE);
  const keepsMore = (box) => {
    const whole = faces.filter((face) => shareIn(box, face) === 1);
    return whole.length > kept.length && kept.every((face) => whole.includes(face));
  };
  return { share: areaIn(crop) / Math.max(...others.map(areaIn)), isAvoidable: others.some(keepsMore) };
}

export async function facesKept({ from }) {
  const labels = from ? await labelsIn(from) : new Map();
  if (labels.size === 0) return console.log('\nfacesKept needs --photos with a folder that has XML files of imglab.');
  const config = { server: { playground: true } };
  const [full, bare] = await withAndWithout(from, config);
  const outlines = async ({ address }, file, query) =>
    JSON.parse(await bytesOf(`${address}/_gravure/playground/outlines/${file}?${query}`));

  const rows = [];
  for (const [title, server, focus] of [
    ['the centre', bare, '0.5,0.5'],
    ['`focus=auto`, without the packages', bare, 'auto'],
    ['`focus=faces`, or `focus=auto` with them', full, 'faces'],
  ]) {
    const verdicts = [];
    for (const [file, faces] of labels) {
      for (const shape of SHAPES) {
        const { crop } = await outlines(server, file, `focus=${focus}&ratio=${shape.toFixed(4)}`);
        if (crop) verdicts.push(judge(boundsOf(crop), faces));
      }
    }
    const avoidable = verdicts.filter(({ isAvoidable }) => isAvoidable).length;
    const mean = sum(verdicts.map(({ share }) => share)) / verdicts.length;
    rows.push([title, percent(mean), `${avoidable} of ${verdicts.length}`]);
  }
  table(['crop position', 'face area kept', 'crops that lose a face that would fit'], rows);

  let [labelled, found, all] = [0, 0, 0];
  for (const [file, faces] of labels) {
    const boxes = (await outlines(full, file, 'cropFace=9,9')).faces.map(boundsOf);
    labelled += faces.length;
    found += faces.filter((face) => boxes.some((box) => shareIn(box, face) > 0.5)).length;
    all += boxes.length;
  }
  console.log(`\nFound ${found} of ${labelled} faces in ${labels.size} photos, and ${all - found} others.`);
}
