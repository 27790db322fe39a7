// Compares the result with its exact (losslessly encoded) image: a quality score and a split view.
import { IMAGE_HEADERS, request } from './api.js';
import { byId, imageOf } from './dom.js';

export interface Encoded {
  /** The file's path, with the query. */
  target: string;
  blob: Blob;
  /** The response's `X-Gravure-Render` header. */
  render: string;
}

/** The lowest score of each quality grade, as the authors of SSIMULACRA 2 name them. */
const GRADES: [number, string][] = [
  [90, 'visually lossless'],
  [80, 'very high'],
  [70, 'high'],
  [50, 'medium'],
  [-Infinity, 'low'],
];

const panel = byId<HTMLDetailsElement>('compare');
const [view, pair] = [byId('compare-view'), byId('compare-pair')];
const [split, zoom] = [byId<HTMLInputElement>('split'), byId<HTMLSelectElement>('zoom')];
let [current, drawn]: (Encoded | undefined)[] = [];

/** At 1:1, one image pixel is one device pixel. The dividing line stays in place while the images scroll. */
function layOut(): void {
  const width = (pair.querySelector('img')?.naturalWidth ?? 0) * Number(zoom.value);
  pair.style.width = `${width / devicePixelRatio}px`;
  const shown = Math.min(view.clientWidth, pair.offsetWidth);
  pair.style.setProperty('--split', `${view.scrollLeft + (shown * split.valueAsNumber) / 100}px`);
  split.style.width = `${shown}px`;
}

/** The exact image is large, so it is fetched only while the panel is open. */
async function draw(): Promise<void> {
  const encoded = current;
  if (!panel.open || !encoded || encoded === drawn) return;
  const exact = await (await request(`playground/exact/${encoded.target}`, IMAGE_HEADERS)).blob();
  const images = await Promise.all([imageOf(exact, 'Exact'), imageOf(encoded.blob, 'Encoded')]);
  if (encoded !== current) return;
  drawn = encoded;
  pair.replaceChildren(...images);
  pair.classList.remove('stale');
  layOut();
}

async function scoreOf({ target, render }: Encoded): Promise<number | null> {
  const response = await request(`playground/score/${target}`, { ...IMAGE_HEADERS, 'x-gravure-render': render });
  return (await response.json()).score;
}

export async function showComparison(encoded: Encoded | undefined): Promise<void> {
  current = encoded;
  byId('score').textContent = '';
  pair.classList.add('stale');
  const score = encoded ? await scoreOf(encoded) : null;
  if (encoded !== current) return;
  panel.hidden = score === null;
  if (score === null) return;
  const rounded = Math.round(score);
  byId('score').textContent = `· score ${rounded} (${GRADES.find(([least]) => rounded >= least)?.[1]})`;
  await draw();
}

panel.ontoggle = () =>
  draw().then(layOut, (error: Error) => {
    byId('error').textContent = error.message;
  });
split.oninput = layOut;
zoom.onchange = layOut;
view.onscroll = layOut;
addEventListener('resize', layOut);
