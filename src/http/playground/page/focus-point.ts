// Shows the focus point on the source image, and lets the user select it by click or arrow keys.
import { byId } from './dom.js';

const KEY_STEP = 0.05;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export function showFocusPoint([x, y]: string[] = []): void {
  const point = byId('point');
  point.hidden = !x || !y || Number.isNaN(Number(x) + Number(y));
  Object.assign(point.style, { left: `${Number(x) * 100}%`, top: `${Number(y) * 100}%` });
}

export function onSelectFocusPoint(current: () => string[] | undefined, set: (point: string[]) => void): void {
  const select = (...point: number[]): void =>
    set(point.map((part) => String(Math.round(Math.min(1, Math.max(0, part)) * 100) / 100)));
  const now = (axis: number): number =>
    Number.parseFloat(current()?.[axis] ?? '') || (current()?.[axis] === '0' ? 0 : 0.5);
  byId('focus-picker').onclick = ({ clientX, clientY, detail }) => {
    const { left, top, width, height } = byId('before').getBoundingClientRect();
    // A click that comes from the keyboard has no coordinates.
    if (detail === 0) select(now(0), now(1));
    else select((clientX - left) / width, (clientY - top) / height);
  };
  byId('focus-picker').onkeydown = (event) => {
    const step = ARROWS[event.key];
    if (!step) return;
    event.preventDefault();
    select(now(0) + step[0] * KEY_STEP, now(1) + step[1] * KEY_STEP);
  };
}
