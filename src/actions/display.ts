// The actions that choose what markup shows: links, thumbnails and srcsets.

import type { Presentation, Widths } from './definition.js';
import { type ActionDefinition, defineAction } from './definition.js';
import * as param from './params.js';
import { PLAIN, withAttributes } from './presentation.js';

/** Starts afresh. A link stays, with the actions that went to its target, and so does the choice of thumbnail. */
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
    summary: 'Shows the medium itself, its text or its thumbnail, and drops the actions so far, except a link.',
    example: 'display=thumbnail',
    params: [param.optional(param.choice('mode', ['source', 'text', 'thumbnail']), 'source')],
    present: (current, [mode]) => switchTo(current, mode),
  }),
  defineAction({
    name: 'thumbnail',
    summary: 'Chooses the thumbnail: the `.thumb` file beside the medium, the medium itself, or the icon of its type.',
    example: 'thumbnail=default&display=thumbnail',
    params: [param.choice('kind', ['page', 'media', 'default'])],
    present: (current, [thumbnail]) => ({ ...current, thumbnail }),
  }),
  defineAction({
    name: 'link',
    summary: 'Makes a link. The actions before it go to the target, and those after it to the thumbnail that is shown.',
    example: 'link&cropZoom=120,80',
    params: [],
    present: (current) => linkTo(current),
  }),
  defineAction({
    name: 'lightbox',
    summary:
      'Makes a link with `rel="lightbox"` for a script of your choice. An image is fitted inside the size given.',
    example: 'lightbox=600,400&cropZoom=120,80',
    params: [param.optional(param.length('width')), param.optional(param.length('height'))],
    present: (current, [width, height]) => linkTo(current, { width, height }),
  }),
  defineAction({
    name: 'reset',
    summary: 'Drops all actions so far. Default filters stay.',
    example: 'sepia&reset',
    params: [],
    present: () => PLAIN,
  }),
];

export const responsive: ActionDefinition[] = [
  defineAction({
    name: 'derivatives',
    summary: 'Adds a srcset: the widths in a list, or every `step` (200) from `min` to below `max`.',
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
    summary: "Adds a srcset with a ladder of widths up to the image's own.",
    example: 'responsive',
    params: [param.on],
    present: (current, [on]) => ({ ...current, widths: on ? 'responsive' : [] }),
  }),
  defineAction({
    name: 'sizes',
    summary: 'Says how wide the image is laid out, so that the browser can choose from the srcset.',
    example: 'responsive&sizes=(max-width:40em)+100vw,+50vw',
    params: [param.greedy(param.text('sizes'))],
    present: (current, [sizes]) => withAttributes(current, { sizes }),
  }),
  defineAction({
    name: 'picture',
    summary: 'Wraps the `<img>` in a `<picture>` that offers AVIF and WebP first.',
    example: 'picture',
    params: [param.on],
    present: (current, [on]) => ({ ...current, picture: on === 1 }),
  }),
  defineAction({
    name: 'placeholder',
    summary: 'Puts a tiny preview, or the dominant colour, behind the `<img>` while it loads. It needs pixels.',
    example: 'placeholder',
    params: [param.optional(param.choice('kind', ['blur', 'color'], { colour: 'color' }), 'blur')],
    present: (current, [placeholder]) => ({ ...current, placeholder }),
  }),
];
