// Draws people whose faces the detector takes for real ones, so that nobody's photo is needed.
import sharp from 'sharp';

const SKINS = ['#f1c9a8', '#d9a273', '#a8703f', '#6b4226'];
export const HAIRS = ['#5a3a1e', '#1d1512', '#2b1b12', '#120d0b'];
export const SHIRTS = ['#2f6f8f', '#b5443c', '#3f7d4e', '#e0b23c'];

const OUTLINE = 'M-44 -24Q-44 -70 0 -70T44 -24Q44 20 24 41Q0 60 -24 41Q-44 20 -44 -24';

const bothSides = (part) => `${part}<g transform="scale(-1 1)">${part}</g>`;

/** Draws a person with a face about `size` pixels wide at `x`, `y`. `look` picks the colours. `tilt` is clockwise. */
function person({ x, y, size, look = 0, tilt = 0 }) {
  const [skin, hair, shirt] = [SKINS, HAIRS, SHIRTS].map((list) => list[look % list.length]);
  const eye = `<ellipse cx="19" cy="-21" rx="15" ry="10" fill="#301808" opacity=".25" filter="url(#soft)"/>
    <path d="M9 -19Q19 -28 30 -20Q20 -14 9 -19" fill="#f4efe9"/>
    <circle cx="19" cy="-20.5" r="4.4" fill="#3a2212"/><circle cx="19" cy="-20.5" r="2" fill="#000"/>
    <path d="M8 -19Q19 -29 31 -20" fill="none" stroke="#24140c" stroke-width="1.8"/>
    <path d="M8 -31Q20 -38 34 -31" fill="none" stroke="${hair}" stroke-width="3.6" stroke-linecap="round"/>`;
  return `<g transform="translate(${x} ${y}) scale(${size / 100})">
    <path d="M-125 2000V400L-108 135Q-100 88 -24 72H24Q100 88 108 135L125 400V2000Z" fill="${shirt}"/>
    ${bothSides('<path d="M72 170L80 400V2000" fill="none" stroke="#000" stroke-width="3" opacity=".2"/>')}
    <path d="M-22 20V72Q0 98 22 72V20Z" fill="${skin}"/><path d="M-22 20V58Q0 74 22 58V20Z" opacity=".25"/>
    <g transform="rotate(${tilt})"><ellipse cy="-36" rx="54" ry="56" fill="${hair}"/>
    ${bothSides(`<ellipse cx="45" cy="-8" rx="7" ry="13" fill="${skin}"/>`)}
    <path d="${OUTLINE}" fill="${skin}"/>
    <path d="${OUTLINE}" fill="url(#shade)"/>
    <path d="M-47 -26Q-50 -82 0 -80T47 -26Q38 -52 14 -60Q-26 -48 -38 -50Z" fill="${hair}"/>
    ${bothSides(eye)}
    <path d="M-5 -18L-10 5Q0 13 10 5L5 -18" fill="none" stroke="#401c08" stroke-width="3" opacity=".4" filter="url(#soft)"/>
    ${bothSides('<ellipse cx="5" cy="6" rx="3" ry="1.6" fill="#301408" opacity=".7"/>')}
    <path d="M-17 21Q0 17 17 21Q0 38 -17 21" fill="#9c4540"/><path d="M-14 22Q0 21 14 22Q0 29 -14 22" fill="#f6f0e8"/>
  </g></g>`;
}

/** Draws a group. People later in the list stand in front. */
export function people(width, height, persons) {
  return sharp(
    Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">
      <filter id="soft" x="-1" y="-1" width="3" height="3"><feGaussianBlur stdDeviation="1.6"/></filter>
      <radialGradient id="shade" cy=".45" r=".6">
        <stop stop-color="#fff" stop-opacity=".16"/><stop offset=".6" stop-opacity="0"/><stop offset="1" stop-color="#280c00" stop-opacity=".4"/>
      </radialGradient>
      <linearGradient id="wall" y2="1"><stop stop-color="#9db7c9"/><stop offset="1" stop-color="#d5dde0"/></linearGradient>
      <rect width="${width}" height="${height}" fill="url(#wall)"/>
      ${persons.map(person).join('')}
    </svg>`),
  ).removeAlpha();
}
