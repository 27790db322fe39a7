// A rendition: a source with actions that a browser can fetch, and its URL.
import type { Action } from '../actions/definition.js';
import { download } from '../actions/output.js';
import { writtenForm } from '../actions/print.js';
import { actionsOf, type Chain, chainOf, isImage, planChain, versionOf } from '../engine/chain.js';
import type { ImageMetadata } from '../formats/format.js';
import { STILL_SIDE } from '../formats/programs.js';
import { extensionOf, formatNamed, mimeOf } from '../formats/table.js';
import type { Size } from '../geometry.js';
import { browserFormat } from '../plan/encoding.js';
import { shownSize } from '../plan/plan.js';
import type { Plan } from '../plan/types.js';
import type { Source } from '../site/sources/source.js';
import { fileExtension } from '../site/storage/volume.js';
import { languagePrefix, printUrl } from '../site/url.js';
import type { MarkupContext } from './context.js';

/** The actions that set an image's size. */
export const SIZING = new Set(['resize', 'cropResize', 'cropZoom', 'cropFace', 'forceResize']);

/** The metadata to assume for a video frame or a PDF page. Only ffmpeg or pdftoppm can tell the real size. */
const ASSUMED_STILL: ImageMetadata = { format: 'png', width: STILL_SIDE, height: STILL_SIDE, frames: 1, alpha: false };

/** One file that a browser can fetch: a source with actions, and what is known of the result. */
export interface Rendition {
  source: Source;
  /** The actions in its URL. */
  actions: Action[];
  chain: Chain;
  /** Undefined if the result is not an image. */
  plan?: Plan;
  /** The display size, if it is known. */
  size?: Partial<Size>;
  mime: string;
}

/**
 * Returns the actions to add to an image that would otherwise be served unchanged: a conversion to a format that
 * browsers display, or whatever the site's settings require.
 */
function impliedActions({ site }: MarkupContext, { format, task, question }: Plan, metadata: ImageMetadata): Action[] {
  if (task || question || format === 'svg') return [];
  if (site.settings.autoFormat) return actionsOf('format=auto');
  const isServable = !formatNamed(format).notInBrowsers && site.config.security.originals;
  if (!isServable) return actionsOf(`format=${extensionOf(browserFormat(metadata))}`);
  return actionsOf(site.config.images.cache_all ? 'cache' : '');
}

/** Returns the display size of a video or an SVG. Sizing actions set that size, but do not resize the file. */
function displaySize(context: MarkupContext, source: Source, actions: readonly Action[]): Partial<Size> | undefined {
  const all = isImage(source) ? [...source.filters, ...actions] : actions;
  const sizing = context.site.presets.expand(all).filter(({ definition }) => SIZING.has(definition.name));
  // Nothing is rendered, so the pixel limits do not apply.
  if (isImage(source)) return shownSize(sizing, source.members[0].file.metadata, context.site.settings);
  const [width, height] = (sizing.at(-1)?.args ?? []).map((side) => (typeof side === 'number' ? side : undefined));
  return { width, height };
}

export function renditionOf(context: MarkupContext, source: Source, actions: readonly Action[]): Rendition {
  const { site, caller } = context;
  const chain = chainOf(site, source, actions, caller);

  const plan = chain.still
    ? planChain(chain, { sizeUnknown: true }, ASSUMED_STILL)
    : isImage(source)
      ? planChain(chain)
      : undefined;
  if (!plan || plan.format === 'svg') {
    const size = plan && actions.length === 0 ? plan.size : displaySize(context, source, actions);
    return {
      source,
      actions: actions.filter(({ definition }) => definition === download),
      chain: chainOf(site, source, [], caller),
      plan,
      size,
      mime: plan ? mimeOf('svg') : source.type.mime,
    };
  }
  const added = chain.still ? [] : impliedActions(context, plan, source.members[0].file.metadata);
  const missing = added.filter(({ definition }) => !actions.some((action) => action.definition === definition));
  if (missing.length > 0) return renditionOf(context, source, [...actions, ...missing]);
  return {
    source,
    actions: [...actions],
    chain,
    plan,
    size: plan.sizeKnown ? plan.size : undefined,
    mime: mimeOf(plan.format),
  };
}

export const isAnimated = ({ source, chain, plan }: Rendition): boolean =>
  !chain.still && source.members[0].file.metadata.frames > 1 && plan?.task?.frames !== 1;

/** Returns the rendition with the actions of `query` added. They replace any actions of the same name. */
export function withActions(context: MarkupContext, { source, actions }: Rendition, query: string): Rendition {
  const added = actionsOf(query);
  return renditionOf(context, source, [
    ...actions.filter((action) => !added.some(({ definition }) => definition === action.definition)),
    ...added,
  ]);
}

export function urlOf(context: MarkupContext, { source, actions, chain, plan }: Rendition): string {
  const { site } = context;
  const version = versionOf(chain);
  const url = printUrl(site, {
    path: `${languagePrefix(site, source.language)}/${site.locator.pathOf(source)}`,
    written: actions.map(writtenForm),
    v: version,
    private: ![source, ...chain.chosen].every((each) => site.locator.privacy.isPublic(each)),
  });
  const extension = plan ? extensionOf(plan.format) : fileExtension(source.name);
  return context.locate?.({ url, source, actions, version, extension }) ?? url;
}
