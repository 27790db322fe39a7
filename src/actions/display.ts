// The actions that choose what markup shows: links, thumbnails and srcsets.

import type { Presentation, Widths } from './definition.js';
import { type ActionDefinition, defineAction } from './definition.js';
import * as param from './params.js';
import { PLAIN, withAttributes } from './presentation.js';

/** Switches the display mode and drops the actions so far. Keeps the link, its target and the choice of thumbnail. */
function switchTo(current: Presentation, mode: Presentation['mode']): Presentation {
  return { ...PLAIN, link: current.link, thumbnail: current.thumbnail, mode };
}

function linkTo(current: Presentation, lightbox?: { width?: number; height?: number }): Presentation {
  const target = current.link?.target ?? current;
  return switchTo({ ...current, link: { target, lightbox: lightbox ?? current.link?.lightbox } }, 'thumbnail');
}

function parseWidths(text: string): Exclude<Widths, 'responsive'> | undefined {
  const list = /^\s*\[(.*)\]\s*$/.exec(text)?.[1];
  const numbers = (list ?? text).split(',').map(param.length('width').parse);
  if (!numbers.every((width) => width !== undefined)) return undefined;
  if (list !== undefined) return numbers;
  const [min, max, step = 200, ...extra] = numbers;
  return min && max && min < max && extra.length === 0 ? { min, max, step } : undefined;
}

export const display: ActionDefinition[] = [
  defineAction({
    name: 'display',
    summary:
      'Chooses what the HTML shows: the file itself (`source`), its title, alt text or name (`text`), or its `thumbnail`. It discards the actions before it, but keeps a link.',
    example: 'display=thumbnail',
    params: [param.optional(param.choice('mode', ['source', 'text', 'thumbnail']), 'source')],
    present: (current, [mode]) => switchTo(current, mode),
  }),
  defineAction({
    name: 'thumbnail',
    summary:
      'Chooses which thumbnail to use. `page` is a `.thumb` file next to the file, such as `pan.mp4.thumb.jpg`. `media` is made from the file itself. `default` is the icon for the file type.',
    example: 'thumbnail=default&display=thumbnail',
    params: [param.choice('kind', ['page', 'media', 'default'])],
    present: (current, [thumbnail]) => ({ ...current, thumbnail }),
  }),
  defineAction({
    name: 'link',
    summary:
      'Shows a thumbnail that links to the file. Actions before `link` apply to the linked file. Actions after it apply to the thumbnail.',
    example: 'link&cropZoom=120,80',
    params: [],
    present: (current) => linkTo(current),
  }),
  defineAction({
    name: 'lightbox',
    summary:
      'Works like `link`, and adds `rel="lightbox"` for a lightbox script of your choice. A linked image is scaled to fit inside `width` × `height`.',
    example: 'lightbox=600,400&cropZoom=120,80',
    params: [param.optional(param.length('width')), param.optional(param.length('height'))],
    present: (current, [width, height]) => linkTo(current, { width, height }),
  }),
  defineAction({
    name: 'reset',
    summary:
      'Discards all actions before it. Default filters (the actions that a sidecar file or the `media.types` setting adds) still apply.',
    example: 'sepia&reset',
    params: [],
    present: () => PLAIN,
  }),
];

export const responsive: ActionDefinition[] = [
  defineAction({
    name: 'derivatives',
    summary:
      'Adds a `srcset` with the widths that you choose. Write a list such as `[320,640]`, or a range as `min,max,step`. The range does not include `max`, and `step` is 200 by default.',
    example: 'derivatives=[320,640]',
    params: [
      {
        ...param.greedy(param.text('widths', 'min,max[,step] with min below max, or a list such as [320,640]')),
        parse: (text: string): string | undefined => parseWidths(text) && text.replace(/\s/g, ''),
      },
    ],
    present: (current, [widths]) => ({ ...current, widths: parseWidths(String(widths)) }),
  }),
  defineAction({
    name: 'responsive',
    summary: "Adds a `srcset` with a standard set of widths, up to the image's own width.",
    example: 'responsive',
    params: [param.on],
    present: (current, [on]) => ({ ...current, widths: on ? 'responsive' : [] }),
  }),
  defineAction({
    name: 'sizes',
    summary:
      'Sets the `sizes` attribute. It tells the browser how wide the image is on the page, so that it can choose from the `srcset`.',
    example: 'responsive&sizes=(max-width:40em)+100vw,+50vw',
    params: [param.greedy(param.text('sizes'))],
    present: (current, [sizes]) => withAttributes(current, { sizes }),
  }),
  defineAction({
    name: 'picture',
    summary: 'Wraps the `<img>` in a `<picture>` element that offers AVIF and WebP versions first.',
    example: 'picture',
    params: [param.on],
    present: (current, [on]) => ({ ...current, picture: on === 1 }),
  }),
  defineAction({
    name: 'placeholder',
    summary:
      'Shows a tiny blurred preview (`blur`) or the dominant colour (`color`) behind the `<img>` while it loads. Gravure has to decode the image to make it.',
    example: 'placeholder',
    params: [param.optional(param.choice('kind', ['blur', 'color'], { colour: 'color' }), 'blur')],
    present: (current, [placeholder]) => ({ ...current, placeholder }),
  }),
];
