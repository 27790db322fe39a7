// Turns a chain into bytes, using the planner, the cache and the pool.
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { Options } from '../actions/definition.js';
import { type Step, WHITE } from '../actions/steps.js';
import type { Found, IsWanted } from '../cache/cache.js';
import type { Entry } from '../cache/tier.js';
import { entryInSlices } from '../cache/tier.js';
import { GravureError } from '../errors.js';
import { gunzipError, MAX_GUNZIPPED_BYTES } from '../formats/svg/document.js';
import { mimeOf } from '../formats/table.js';
import { scaled } from '../geometry.js';
import { supportsAlpha } from '../plan/encoding.js';
import { canBeRefined } from '../plan/final.js';
import { fuse } from '../plan/fuse.js';
import { cacheKey } from '../plan/key.js';
import { changesPixels } from '../plan/plan.js';
import type { RouteName } from '../plan/route.js';
import type { Measurement, Plan, PlanInput, Preview, Task } from '../plan/types.js';
import { lookUpAll } from '../runtime/pending-work.js';
import { type SourceFile, sourceChanged, toSourceError } from '../site/storage/file.js';
import type { Storage } from '../site/storage/storage.js';
import { actionsOf, type Chain, checkFileSize, isImage, overlayFile, planChain } from './chain.js';
import { requireFacePackages } from './face-packages.js';
import { deadlineMsOf, emitDerivativeSaved, inputOf, jobOf, type Order, orderOf } from './order.js';
import type { Pool } from './pool/pool.js';
import type { Input, Job } from './pool/protocol.js';
import type { Outcome } from './pool/slot.js';
import type { Refiner } from './refiner.js';
import { namingOf } from './source-labels.js';
import type { Stage } from './stages.js';
import { inputOfBytes, StoredReductions } from './stored-reductions.js';

/** The longest side, in pixels, of the small image from which a preview is computed. */
const PREVIEW_SIDE = 100;
/** How often a request is tried if its source keeps changing during the work. */
const MAX_ATTEMPTS = 3;

export interface DeliveryOptions {
  accepts?: PlanInput['accepts'];
  wanted?: IsWanted;
  /** The path by which a request names the source, without a site or language prefix. */
  url?: string;
  /** Strip the metadata from a raster image that would otherwise be sent unchanged. A download keeps its metadata. */
  withoutMetadata?: boolean;
  /** Return the final if it is cached. Otherwise return the draft, and queue the final if the draft was a cache hit. */
  refine?: boolean;
  /** The queue and render stages are appended to this array. */
  stages?: Stage[];
}

interface Derivative extends Found {
  key: string;
  /** How the source was decoded. Set only if this request caused the render. */
  route?: RouteName;
  /** Set only if the `refine` option was on. */
  render?: 'draft' | 'final';
}

/** A plan whose questions about the source's pixels have all been answered. */
interface ResolvedPlan {
  planned: Plan;
  input(variant: number): Promise<Input>;
  /** Plans the final with the draft's answers, so that both show the same crop. */
  finalTask(): Task | undefined;
}

/** What to send: an original file, or a cache entry. */
export type Delivery = { file: SourceFile } | (Derivative & { negotiated: boolean });

const filesOf = ({ source, overlays }: Chain): SourceFile[] => [
  ...source.members.map(({ file }) => file),
  ...[...overlays.values()].map(overlayFile),
];

const requestsSize = ({ atWidth, dpr }: Options): boolean => Boolean(atWidth || dpr);

/** True if the file is sent without planning, because it is not an image or only browsers can decode it. */
function isPassthrough({ site, source, actions, options, still }: Chain): boolean {
  if (still || changesPixels(actions, options) || requestsSize(options)) return false;
  const [{ file, density }] = source.members;
  return !isImage(source) || (!file.isImage && density === 1 && !site.settings.watermark.always);
}

/** Delivers an original by way of a copy in the cache. A gzipped SVG is cached decompressed. */
async function deliverCachedOriginal(
  chain: Chain,
  file: SourceFile,
  mime: string,
  { url }: DeliveryOptions,
): Promise<Delivery> {
  await file.prepare();
  const key = cacheKey(file.hash, undefined);
  const copy = async (): Promise<Entry> => {
    const bytes = await readFile(file.path).catch((error) => Promise.reject(toSourceError(error)));
    const entry = await entryInSlices(bytes, mime);
    if (entry.sum !== file.hash) throw sourceChanged();
    if (!file.metadata.gzipped) return entry;
    // Browsers need `Content-Encoding` to show a gzipped SVG, and static hosts and X-Accel-Redirect would drop it.
    const svg = await promisify(gunzip)(bytes, { maxOutputLength: MAX_GUNZIPPED_BYTES }).catch((error) =>
      Promise.reject(gunzipError(error)),
    );
    return entryInSlices(svg, mime);
  };
  return {
    ...(await chain.site.cache.get(key, copy, () => true, namingOf(chain, file.hash, url))),
    key,
    negotiated: false,
  };
}

/** Loads the image headers and watermark hashes that planning needs, while the reads can still be deferred. */
function preloadHeaders(chain: Chain): Chain {
  const images = isImage(chain.source) ? chain.source.members.map(({ file }) => file) : [];
  const overlays = [...chain.overlays.values()].map((overlay) => checkFileSize(chain.site, overlayFile(overlay)));
  lookUpAll([...images, ...overlays], (file) => file.isImage);
  lookUpAll(overlays, (file) => file.hash);
  return chain;
}

/** Plans a chain, looks its result up in the cache, and has the pool render it on a miss. */
export class Deriver {
  readonly #pool: Pool;
  readonly #storage: Storage;
  readonly #reductions: StoredReductions;
  /** Properties that are added to every draft's task. */
  readonly #draftFlags: Partial<Task>;
  readonly #refiner: Refiner | undefined;

  /** Without a `refiner`, a caller that sets `refine` waits for the final. */
  constructor(pool: Pool, storage: Storage, jpegReader: boolean, refiner?: Refiner) {
    this.#refiner = refiner;
    this.#draftFlags = jpegReader ? {} : { noJpegReader: true };
    this.#pool = pool;
    this.#reductions = new StoredReductions(pool);
    this.#storage = storage;
  }

  /** Runs `work` on the chain that `lookUp` returns. If a file changes during the work, both are retried. */
  async withRetryOnChange<T>(lookUp: () => Chain, work: (chain: Chain) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      let chain: Chain | undefined;
      try {
        chain = await this.#storage.pending.serve(() => preloadHeaders(lookUp()));
        return await work(chain);
      } catch (error) {
        if (!(error instanceof GravureError && error.code === 'source_changed') || attempt === MAX_ATTEMPTS)
          throw error;
        await Promise.all((chain ? filesOf(chain) : []).map((file) => this.#storage.forget(file)));
        chain?.site.locator.refresh();
      }
    }
  }

  async deliver(chain: Chain, options: DeliveryOptions = {}): Promise<Delivery> {
    if (isPassthrough(chain)) return { file: chain.source.members[0].file };
    const { planned, input, finalTask } = await this.#resolvePlan(chain, options);
    const { task, negotiated, format } = planned;
    if (!task) return this.#deliverOriginal(chain, planned, options);
    const draft = this.#order(chain, await input(planned.variant), task, options);
    if (!options.refine) return { ...(await this.#getOrRender(draft, options)), negotiated };
    if (!canBeRefined(format)) return { ...(await this.#getOrRender(draft, options)), negotiated, render: 'final' };
    const final = this.#order(chain, draft.source, { ...task, ...finalTask(), final: true }, options);
    return { ...(await this.#finalOrDraft(final, draft, options)), negotiated };
  }

  /** Handles a plan without a task: one of the source's files already is the requested result. */
  async #deliverOriginal(chain: Chain, planned: Plan, options: DeliveryOptions): Promise<Delivery> {
    const { site, source, actions } = chain;
    const isRaster = planned.format !== 'svg';
    const rendered = (): Promise<Delivery> =>
      this.deliver({ ...chain, actions: [...actions, ...actionsOf('fixOrientation')] }, options);
    const withheld = isRaster && !site.config.security.originals;
    if (withheld && !requestsSize(chain.options)) throw new GravureError('not_found', 'Originals are withheld');
    if (withheld) return rendered();
    const { file } = source.members[planned.variant] ?? source.members[0];
    if (isRaster && options.withoutMetadata && chain.options.download === undefined) {
      await checkFileSize(site, file).prepare();
      const task: Task = { steps: [], frames: 1, goal: { kind: 'strip', keepCopyright: site.settings.keepCopyright } };
      const stripped = await this.#render(chain, inputOf(file, file.metadata), task, options);
      // An empty body means that the metadata could not be stripped without encoding the image again.
      return stripped.entry.body.length > 0 ? { ...stripped, negotiated: false } : rendered();
    }
    return planned.cache ? deliverCachedOriginal(chain, file, mimeOf(planned.format), options) : { file };
  }

  /** Returns the exact plan. This first runs any measurements that the plan needs, such as for `trim`. */
  async exactPlan(chain: Chain, options: DeliveryOptions = {}): Promise<Plan> {
    return (await this.#resolvePlan(chain, options)).planned;
  }

  /** Computes the placeholder data of a result, such as its colour and ThumbHash. */
  async preview(chain: Chain, options: DeliveryOptions = {}): Promise<Preview> {
    const { size } = await this.exactPlan(chain, options);
    const small = scaled(size, Math.min(1, PREVIEW_SIDE / Math.max(size.width, size.height)));
    const actions = [...chain.actions, ...actionsOf(`format=png&atWidth=${small.width}`)];
    const { planned, input } = await this.#resolvePlan({ ...chain, actions }, options);
    const source = await input(planned.variant);
    const steps = fuse(source.metadata ?? size, [...(planned.task?.steps ?? []), { op: 'resize', ...small }]);
    const { entry } = await this.#render(
      chain,
      source,
      { ...planned.task, steps, frames: 1, goal: { kind: 'preview' } },
      options,
    );
    return JSON.parse(entry.body.toString());
  }

  /** Returns the result's pixels before lossy encoding, as a PNG. Undefined for an original or an animation. */
  async exactImage(chain: Chain, options: DeliveryOptions): Promise<Entry | undefined> {
    if (isPassthrough(chain)) return undefined;
    const { planned, input } = await this.#resolvePlan(chain, options);
    const { task } = planned;
    if (task?.goal.kind !== 'encode' || task.frames > 1) return undefined;
    const { format, keepProfile } = task.goal;
    const steps: Step[] = supportsAlpha(format) ? task.steps : [...task.steps, { op: 'flatten', background: WHITE }];
    const exact: Task = { ...task, steps, goal: { kind: 'encode', format: 'png', keepProfile }, final: true };
    return (await this.#render(chain, await input(planned.variant), exact, options)).entry;
  }

  /** Returns the SSIMULACRA 2 score of a result, compared with its `exactImage`. */
  async score(chain: Chain, exact: Entry, { body, sum }: Entry, options: DeliveryOptions): Promise<number> {
    const task: Task = { steps: [], frames: 1, goal: { kind: 'score', of: sum } };
    const order = orderOf(chain, inputOfBytes(exact.body, exact.sum), task, options.url);
    const { entry } = await this.#getOrRender({ ...order, scored: inputOfBytes(body, sum) }, options);
    return JSON.parse(entry.body.toString());
  }

  /** Plans repeatedly, and has a worker answer each question that the plan returns. Answers are cached like images. */
  async #resolvePlan(chain: Chain, options: DeliveryOptions): Promise<ResolvedPlan> {
    const { members } = chain.source;
    let still: Input | undefined;
    if (chain.still) {
      await members[0].file.prepare();
      const { body, sum } = (
        await this.#render(chain, inputOf(members[0].file), { steps: [], frames: 1, goal: chain.still }, options)
      ).entry;
      still = inputOfBytes(body, sum);
    }
    const input = async (variant: number): Promise<Input> => {
      if (still) return still;
      const { file } = members[variant] ?? members[0];
      await file.prepare();
      return inputOf(file, file.metadata);
    };
    const answers: Measurement[] = [];
    const plan = (final?: true): Plan =>
      planChain(chain, { accepts: options.accepts, answers, final }, still?.metadata);
    for (;;) {
      const planned = plan();
      if (planned.needsFaces) requireFacePackages();
      if (!planned.question) return { planned, input, finalTask: () => plan(true).task };
      const { entry } = await this.#render(
        chain,
        await input(planned.question.variant),
        planned.question.task,
        options,
      );
      answers.push(JSON.parse(entry.body.toString()));
    }
  }

  /** Returns the final if it is cached, or else the draft. A draft that was not a miss is queued for the refiner. */
  async #finalOrDraft(final: Order, draft: Order, options: DeliveryOptions): Promise<Derivative> {
    if (!this.#refiner) return { ...(await this.#getOrRender(final, options)), render: 'final' };
    const { cache } = final.chain.site;
    const isFinalLocal = cache.hasLocally(final.key);
    // A locally cached draft never waits for the shared tier. If neither is local, both are looked up in parallel.
    const finalLookup = isFinalLocal || !cache.hasLocally(draft.key) ? cache.find(final.key, final.naming) : undefined;
    const draftLookup = isFinalLocal ? undefined : this.#getOrRender(draft, options);
    draftLookup?.catch(() => undefined);
    const found = await finalLookup;
    if (found) return { ...found, key: final.key, render: 'final' };
    const drafted = await (draftLookup ?? this.#getOrRender(draft, options));
    if (drafted.state !== 'miss')
      this.#refiner.add({ final, draft: { key: draft.key, bytes: drafted.entry.body.length } });
    return { ...drafted, render: 'draft' };
  }

  #order(chain: Chain, source: Input, task: Task, { url }: DeliveryOptions): Order {
    const isFinal = task.final || chain.site.settings.final;
    return orderOf(chain, source, { ...task, ...(isFinal ? { final: true } : this.#draftFlags) }, url);
  }

  #render(chain: Chain, source: Input, task: Task, options: DeliveryOptions): Promise<Derivative> {
    return this.#getOrRender(this.#order(chain, source, task, options), options);
  }

  /** Returns the order's derivative from the cache, and renders it on a miss. */
  async #getOrRender(order: Order, { wanted = () => true, stages = [] }: DeliveryOptions): Promise<Derivative> {
    const { chain, key, naming, task } = order;
    const { cache } = chain.site;
    let route: RouteName | undefined;
    const render = async (stillWanted: IsWanted): Promise<Entry> => {
      const deadlineMs = deadlineMsOf(order);
      const run = (job: Job): Promise<Outcome> => this.#pool.run(job, deadlineMs, stillWanted);
      const outcome = await this.#reductions.run(jobOf(order), { disk: cache.disk, deadlineMs, naming }, run);
      route = outcome.route;
      stages.push(...outcome.stages);
      return entryInSlices(outcome.body, outcome.mime);
    };
    const found = await cache.get(key, render, wanted, naming);
    if (found.state === 'miss' && task.goal.kind === 'encode') await emitDerivativeSaved(order, found.entry);
    return { ...found, key, route };
  }
}
