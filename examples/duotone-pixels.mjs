/**
 * Maps each grey level to a mix of the two colours. Runs in a worker process, after the `grayscale` action.
 * @type {import('gravure').PixelFunction}
 */
export default function duotone({ data, channels }, inks) {
  const [dark, light] = inks.map((ink) => Buffer.from(ink === 'transparent' ? 'ffffff' : ink, 'hex'));
  for (let at = 0; at < data.length; at += channels) {
    const share = data[at] / 255;
    for (let channel = 0; channel < 3; channel++) {
      data[at + channel] = Math.round(dark[channel] + (light[channel] - dark[channel]) * share);
    }
  }
}
