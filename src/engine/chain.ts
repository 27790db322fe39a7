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

/** A larger file, such as a video, is versioned by size and modification time, so that linking to it needs no read. */
const MAX_HASHED_BYTES = 64e6;

/** A source with all its actions: first its default filters, then the request's actions. Presets are expanded. */
export interface Chain {
  site: Site;
  source: Source;
  actions: Action[];
  options: Options;
  /** The watermark images, keyed by the reference that names each. */
  overlays: Map<string, Source>;
  /** The watermarks that the request chose, as opposed to those from the configuration or a sidecar. */
  chosen: Source[];
  /** Set if the image must first be extracted from a video (a frame) or a PDF (a page). */
  still?: Goal;
}

/** Parses a query string that has only built-in actions. */
export const actionsOf = (query: string): Action[] => parseActions(query, BUILT_IN);

/** True if the file is identified by its content hash, and not by its size and modification time. */
export const isHashed = (file: SourceFile): boolean => file.remote || file.size <= MAX_HASHED_BYTES;

/** A short string that changes when the file does. It is used in ETags and in a URL's `v`. */
export const contentTag = (file: SourceFile): string =>
  isHashed(file) ? file.hash.slice(0, 32) : `${file.size.toString(16)}-${Math.floor(file.modified).toString(16)}`;

/** True if the source is an image. The MIME type counts too, since Grav's `media.yaml` lists TIFF and BMP as files. */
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

/** The references of the watermarks that these actions choose. Configured and fixed watermarks are left out. */
export function chosenOverlays({ settings }: Site, actions: readonly Action[]): string[] {
  return actions
    .flatMap(({ definition, args }) => definition.overlays?.(args) ?? [])
    .flatMap(({ file, fixed }) => (file === undefined || fixed || file === settings.watermark.file ? [] : file));
}

function findOverlay({ locator, policy }: Site, source: Source, reference: string, caller: Caller): Source {
  const overlay = policy.find(locator.addressesRelativeTo(source, reference), caller);
  if (!overlay || !isImage(overlay)) throw noSuchOverlay(reference);
  policy.checkOverlay(overlay, reference, caller);
  return overlay;
}

/** The references of all watermarks in a chain. Plugins' come last, and a URL's version depends on that order. */
function overlayReferences({ settings }: Site, actions: readonly Action[], hasPixels: boolean): string[] {
  const { file: configured, always } = settings.watermark;
  const usedBy = (plugins: boolean): string[] =>
    actions
      .filter(({ definition }) => (definition.plugin !== undefined) === plugins)
      .flatMap(({ definition, args }) => definition.overlays?.(args) ?? [])
      .map(({ file }) => file ?? configured);
  return [...usedBy(false), ...(always && hasPixels ? [configured] : []), ...usedBy(true)];
}

/** Builds the chain for a caller's actions. Each watermark is looked up with the permissions of whoever named it. */
export function chainOf(site: Site, source: Source, callerActions: readonly Action[], caller: Caller): Chain {
  const pixelActionsOf = (actions: readonly Action[]): Action[] =>
    site.presets.expand(actions).filter(({ definition }) => !definition.present);
  const requested = pixelActionsOf(callerActions);
  const still = stillOf(source, optionsOf(requested));
  const hasPixels = still !== undefined || isImage(source);
  const fromSidecar = hasPixels ? source.sidecarFilters : [];
  checkCount(requested.length, site.settings.limits, pixelActionsOf(fromSidecar).length);
  const actions = [
    // A still is extracted as a PNG, but JPEG is a better default for a video frame or a page.
    ...(still && !site.settings.autoFormat ? actionsOf('format=jpg') : []),
    ...(source.namedDensity && requested.length === 0 ? actionsOf(`dpr=${source.namedDensity}`) : []),
    ...(hasPixels ? pixelActionsOf(source.filters) : []),
    ...requested,
  ];
  // Remember the file that each reference resolved to. A second lookup with other permissions could find another.
  const granted = new Map<string, Source>();
  const grant = (namedBy: Caller, reference: string): Source => {
    const overlay = findOverlay(site, source, reference, namedBy);
    granted.set(reference, overlay);
    return overlay;
  };
  for (const reference of chosenOverlays(site, fromSidecar)) grant(SIDECAR, reference);
  const chosen = chosenOverlays(site, callerActions).map((reference) => grant(caller, reference));
  const references = overlayReferences(site, actions, hasPixels);
  const overlays = new Map(references.map((each) => [each, granted.get(each) ?? grant(CONFIGURATION, each)]));
  return { site, source, actions, options: optionsOf(actions), overlays, chosen, still };
}

/** The file that is drawn for a watermark: the one with the highest density. */
export const overlayFile = ({ members }: Source): SourceFile => (members.at(-1) ?? members[0]).file;

/** The `v` of a URL. It changes with everything that can change the response, except the URL's own actions. */
export function versionOf({ site, source, options, overlays }: Chain): string {
  const usesFaces = (options.focus ?? source.focus) === 'auto' && canFindFaces();
  const parts = [
    site.fingerprint,
    ...source.members.map(({ density, file }) => `${density}x${contentTag(file)}`),
    printQuery(source.filters.map(writtenForm)),
    JSON.stringify(source.focus),
    ...[...overlays.values()].map((overlay) => contentTag(overlayFile(overlay))),
    ...(usesFaces ? ['faces'] : []),
  ];
  return createHash('sha256').update(parts.join('\n')).digest('hex').slice(0, 12);
}

/** Returns the file, or throws if it is larger than `limits.source_bytes`. */
export function checkFileSize({ config }: Site, file: SourceFile): SourceFile {
  if (file.size <= config.limits.source_bytes) return file;
  const limit = `${config.limits.source_bytes} bytes (limits.source_bytes)`;
  throw new GravureError('bad_source', `The source has ${file.size} bytes, which exceeds the limit of ${limit}`);
}

/** Plans a chain. If the chain starts from a video frame or a PDF page, `still` is the metadata of that image. */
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
    const { metadata, hash } = checkFileSize(site, overlayFile(found));
    return { metadata, hash };
  };
  const withheld = !site.config.security.originals;
  const planned = plan(
    actions,
    { ...input, variants, focus: source.focus, canFindFaces, overlay, withheld },
    site.settings,
  );
  const member = source.members[planned.variant];
  if (!still && member && (planned.task || planned.question || planned.cache)) checkFileSize(site, member.file);
  return planned;
}
