// Joins a source, its default filters and a request's actions into one chain.
import { createHash } from 'node:crypto';
import { BUILT_IN } from '../actions/catalogue.js';
import type { Action, Options } from '../actions/definition.js';
import { parseActions } from '../actions/parse.js';
import { printQuery, writtenForm } from '../actions/print.js';
import { badArgument, GravureError } from '../errors.js';
import type { ImageMetadata } from '../formats/format.js';
import { checkCount } from '../plan/limits.js';
import { optionsOf, plan } from '../plan/plan.js';
import type { Goal, Plan, PlanInput } from '../plan/types.js';
import type { Caller } from '../site/access/policy.js';
import { CONFIGURATION, noSuchOverlay, SIDECAR } from '../site/access/policy.js';
import type { Site } from '../site/site.js';
import { isImageKind } from '../site/sources/media-types.js';
import type { Source } from '../site/sources/source.js';
import type { SourceFile } from '../site/storage/file.js';
import { canFindFaces } from './face-packages.js';

/** A larger file, such as a video, is versioned by its size and time, so that a link to it does not read it. */
const MAX_HASHED_BYTES = 64e6;

/** All that is to be done to a source: its default filters, then the request's actions, with presets spelled out. */
export interface Chain {
  site: Site;
  source: Source;
  actions: Action[];
  options: Options;
  /** The watermarks, by the references that name them. */
  overlays: Map<string, Source>;
  /** Those among them that the request chose, and not the configuration or a sidecar. */
  chosen: Source[];
  /** The image has to be taken from a video or a PDF first. */
  still?: Goal;
}

export const actionsOf = (query: string): Action[] => parseActions(query, BUILT_IN);

export const isHashed = (file: SourceFile): boolean => file.remote || file.size <= MAX_HASHED_BYTES;

export const contentTag = (file: SourceFile): string =>
  isHashed(file) ? file.hash.slice(0, 32) : `${file.size.toString(16)}-${Math.floor(file.modified).toString(16)}`;

/** Grav's own `media.yaml` lists TIFF and BMP as plain files. They are images all the same. */
export const isImage = ({ type, members }: Source): boolean =>
  isImageKind(type.kind) || (type.mime.startsWith('image/') && members[0].file.isImage);

export const isVideo = ({ type }: Source): boolean => type.kind === 'video' || type.mime.startsWith('video/');

export const isPdf = ({ type }: Source): boolean => type.mime === 'application/pdf';

function stillOf(source: Source, { frame, page }: Options): Goal | undefined {
  if (frame !== undefined && !isVideo(source)) throw badArgument('frame', 'the source', 'a video', source.type.mime);
  if (page !== undefined && !isPdf(source)) throw badArgument('page', 'the source', 'a PDF', source.type.mime);
  if (frame !== undefined) return { kind: 'frame', seconds: frame };
  return page === undefined ? undefined : { kind: 'page', number: page };
}

/** The references of the watermarks that whoever wrote these actions chose. */
export function chosenOverlays({ settings }: Site, actions: readonly Action[]): string[] {
  return actions
    .flatMap(({ definition, args }) => definition.overlays?.(args) ?? [])
    .flatMap(({ file, fixed }) => (file === undefined || fixed || file === settings.watermark.file ? [] : file));
}

function findOverlay({ locator, policy }: Site, source: Source, reference: string, caller: Caller): Source {
  const overlay = policy.find(locator.addressesBeside(source, reference), caller);
  if (!overlay || !isImage(overlay)) throw noSuchOverlay(reference);
  policy.checkOverlay(overlay, reference, caller);
  return overlay;
}

/** Every watermark of a chain. Their order is part of a URL's version: a plugin's come last. */
function overlayReferences({ settings }: Site, actions: readonly Action[], hasPixels: boolean): string[] {
  const { file: configured, always } = settings.watermark;
  const usedBy = (plugins: boolean): string[] =>
    actions
      .filter(({ definition }) => (definition.plugin !== undefined) === plugins)
      .flatMap(({ definition, args }) => definition.overlays?.(args) ?? [])
      .map(({ file }) => file ?? configured);
  return [...usedBy(false), ...(always && hasPixels ? [configured] : []), ...usedBy(true)];
}

/** `own` are the caller's actions. Each watermark is looked up with the rights of whoever named it. */
export function chainOf(site: Site, source: Source, own: readonly Action[], caller: Caller): Chain {
  const forPixels = (actions: readonly Action[]): Action[] =>
    site.presets.expand(actions).filter(({ definition }) => !definition.present);
  const asked = forPixels(own);
  const still = stillOf(source, optionsOf(asked));
  const hasPixels = still !== undefined || isImage(source);
  const fromSidecar = hasPixels ? source.sidecarFilters : [];
  checkCount(asked.length, site.settings.limits, forPixels(fromSidecar).length);
  const actions = [
    // A still is decoded from a PNG, but it is a photograph or a page.
    ...(still && !site.settings.autoFormat ? actionsOf('format=jpg') : []),
    ...(source.namedDensity && asked.length === 0 ? actionsOf(`dpr=${source.namedDensity}`) : []),
    ...(hasPixels ? forPixels(source.filters) : []),
    ...asked,
  ];
  // A reference keeps the file that it was granted, so that no other of that name is drawn in its place.
  const granted = new Map<string, Source>();
  const grant = (who: Caller, reference: string): Source => {
    const overlay = findOverlay(site, source, reference, who);
    granted.set(reference, overlay);
    return overlay;
  };
  for (const reference of chosenOverlays(site, fromSidecar)) grant(SIDECAR, reference);
  const chosen = chosenOverlays(site, own).map((reference) => grant(caller, reference));
  const references = overlayReferences(site, actions, hasPixels);
  const overlays = new Map(references.map((each) => [each, granted.get(each) ?? grant(CONFIGURATION, each)]));
  return { site, source, actions, options: optionsOf(actions), overlays, chosen, still };
}

export const overlayFile = ({ members }: Source): SourceFile => (members.at(-1) ?? members[0]).file;

/** The `v` of a URL. It changes with everything that can change the answer, except the URL's own actions. */
export function versionOf({ site, source, options, overlays }: Chain): string {
  const followsFaces = (options.focus ?? source.focus) === 'auto' && canFindFaces();
  const parts = [
    site.fingerprint,
    ...source.members.map(({ density, file }) => `${density}x${contentTag(file)}`),
    printQuery(source.filters.map(writtenForm)),
    JSON.stringify(source.focus),
    ...[...overlays.values()].map((overlay) => contentTag(overlayFile(overlay))),
    ...(followsFaces ? ['faces'] : []),
  ];
  return createHash('sha256').update(parts.join('\n')).digest('hex').slice(0, 12);
}

export function checkBytes({ config }: Site, file: SourceFile): SourceFile {
  if (file.size <= config.limits.source_bytes) return file;
  const limit = `${config.limits.source_bytes} bytes (limits.source_bytes)`;
  throw new GravureError('bad_source', `The source has ${file.size} bytes, past the limit of ${limit}`);
}

/** `still` is what is known of the still, where the chain starts from one. */
export function planChain(
  chain: Chain,
  input: Pick<PlanInput, 'accepts' | 'answers' | 'sizeUnknown' | 'final'> = {},
  still?: ImageMetadata,
): Plan {
  const { site, source, actions, overlays } = chain;
  const variants = still
    ? [{ density: 1, metadata: still }]
    : source.members.map(({ density, file }) => ({ density, metadata: file.metadata }));
  const overlay = (reference: string): { hash: string; metadata: ImageMetadata } => {
    const found = overlays.get(reference);
    if (!found) throw noSuchOverlay(reference);
    const { metadata, hash } = checkBytes(site, overlayFile(found));
    return { metadata, hash };
  };
  const withheld = !site.config.security.originals;
  const planned = plan(
    actions,
    { ...input, variants, focus: source.focus, canFindFaces, overlay, withheld },
    site.settings,
  );
  const member = source.members[planned.variant];
  if (!still && member && (planned.task || planned.question || planned.cache)) checkBytes(site, member.file);
  return planned;
}
