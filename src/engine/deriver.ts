// Takes a chain to its bytes, through the planner, the cache and the pool.
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { Options } from '../actions/definition.js';
import { type Step, WHITE } from '../actions/steps.js';
import type { Found, Wanted } from '../cache/cache.js';
import type { Entry } from '../cache/tier.js';
import { entryInSlices } from '../cache/tier.js';
import { GravureError } from '../errors.js';
import { MAX_UNPACKED, unpackFault } from '../formats/svg/document.js';
import { mimeOf } from '../formats/table.js';
import { scaled } from '../geometry.js';
import { holdsAlpha } from '../plan/encoding.js';
import { canBeRefined } from '../plan/final.js';
import { fuse } from '../plan/fuse.js';
import { cacheKey } from '../plan/key.js';
import { changesPixels } from '../plan/plan.js';
import type { RouteName } from '../plan/route.js';
import type { Answer, Plan, PlanInput, Preview, Task } from '../plan/types.js';
import { lookUpAll } from '../runtime/pending-work.js';
import { type SourceFile, sourceChanged, unreadable } from '../site/storage/file.js';
import type { Storage } from '../site/storage/storage.js';
import { actionsOf, type Chain, checkBytes, isImage, overlayFile, planChain } from './chain.js';
import { requireFacePackages } from './face-packages.js';
import { announceSaved, deadlineMsOf, inputOf, jobOf, type Order, orderOf } from './order.js';
import type { Pool } from './pool/pool.js';
import type { Input, Job } from './pool/protocol.js';
import type { Outcome } from './pool/slot.js';
import type { Refiner } from './refiner.js';
import { namingOf } from './source-labels.js';
import type { Stage } from './stages.js';
import { inputOfBytes, StoredReductions } from './stored-reductions.js';

const PREVIEW_SIDE = 100;
const MAX_ATTEMPTS = 3;

export interface DeliveryOptions {
  accepts?: PlanInput['accepts'];
  wanted?: Wanted;
  /** The path by which a request names the source, without a site or language prefix. */
  url?: string;
  /** A raster image that would be sent as it is loses its metadata, unless it is a download. */
  withoutMetadata?: boolean;
  /** Give the final where there is one, and have one made of a draft that is asked for again. */
  refine?: boolean;
  /** It is added to. */
  stages?: Stage[];
}

interface Derivative extends Found {
  key: string;
  /** How the source was decoded, if that was done for this request. */
  route?: RouteName;
  /** Only where it was asked for with `refine`. */
  render?: 'draft' | 'final';
}

/** A plan without questions. */
interface Settled {
  planned: Plan;
  input(variant: number): Promise<Input>;
  /** It has the draft's answers, so that the two show the same crop. */
  finalTask(): Task | undefined;
}

/** The file itself, or something from the cache. */
export type Delivery = { file: SourceFile } | (Derivative & { negotiated: boolean });

const filesOf = ({ source, overlays }: Chain): SourceFile[] => [
  ...source.members.map(({ file }) => file),
  ...[...overlays.values()].map(overlayFile),
];

const asksForSize = ({ atWidth, dpr }: Options): boolean => Boolean(atWidth || dpr);

/** Whether the answer is a file that cannot be planned: no image, or one that only browsers can read. */
function isSentUnread({ site, source, actions, options, still }: Chain): boolean {
  if (still || changesPixels(actions, options) || asksForSize(options)) return false;
  const [{ file, density }] = source.members;
  return !isImage(source) || (!file.isImage && density === 1 && !site.settings.watermark.always);
}

async function throughCache(chain: Chain, file: SourceFile, mime: string, { url }: DeliveryOptions): Promise<Delivery> {
  await file.prepare();
  const key = cacheKey(file.hash, undefined);
  const copy = async (): Promise<Entry> => {
    const bytes = await readFile(file.path).catch((error) => Promise.reject(unreadable(error)));
    const entry = await entryInSlices(bytes, mime);
    if (entry.sum !== file.hash) throw sourceChanged();
    if (!file.metadata.packed) return entry;
    // Browsers show a packed SVG only under a header that static hosts and nginx's own sending would drop.
    const svg = await promisify(gunzip)(bytes, { maxOutputLength: MAX_UNPACKED }).catch((error) =>
      Promise.reject(unpackFault(error)),
    );
    return entryInSlices(svg, mime);
  };
  return {
    ...(await chain.site.cache.get(key, copy, () => true, namingOf(chain, file.hash, url))),
    key,
    negotiated: false,
  };
}

/** Reads now what planning will ask for, while that can still be deferred. */
function withHeaders(chain: Chain): Chain {
  const images = isImage(chain.source) ? chain.source.members.map(({ file }) => file) : [];
  const overlays = [...chain.overlays.values()].map((overlay) => checkBytes(chain.site, overlayFile(overlay)));
  lookUpAll([...images, ...overlays], (file) => file.isImage);
  lookUpAll(overlays, (file) => file.hash);
  return chain;
}

/** Takes a chain to its bytes: plans it, asks the cache, and has the pool render what is missing. */
export class Deriver {
  readonly #pool: Pool;
  readonly #storage: Storage;
  readonly #stored: StoredReductions;
  readonly #draft: Partial<Task>;
  readonly #refiner: Refiner | undefined;

  /** Without a refiner, whoever asks for `refine` waits for the final. */
  constructor(pool: Pool, storage: Storage, jpegReader: boolean, refiner?: Refiner) {
    this.#refiner = refiner;
    this.#draft = jpegReader ? {} : { noJpegReader: true };
    this.#pool = pool;
    this.#stored = new StoredReductions(pool);
    this.#storage = storage;
  }

  /** Starts again from the look-up when a file changes under the work. */
  async withFresh<T>(lookUp: () => Chain, work: (chain: Chain) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      let chain: Chain | undefined;
      try {
        chain = await this.#storage.pending.serve(() => withHeaders(lookUp()));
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
    if (isSentUnread(chain)) return { file: chain.source.members[0].file };
    const { planned, input, finalTask } = await this.#settle(chain, options);
    const { task, negotiated, format } = planned;
    if (!task) return this.#deliverOriginal(chain, planned, options);
    const draft = this.#order(chain, await input(planned.variant), task, options);
    if (!options.refine) return { ...(await this.#fulfil(draft, options)), negotiated };
    if (!canBeRefined(format)) return { ...(await this.#fulfil(draft, options)), negotiated, render: 'final' };
    const final = this.#order(chain, draft.source, { ...task, ...finalTask(), final: true }, options);
    return { ...(await this.#finalOrDraft(final, draft, options)), negotiated };
  }

  /** The plan has no task, because a file of the source is already what was asked for. */
  async #deliverOriginal(chain: Chain, planned: Plan, options: DeliveryOptions): Promise<Delivery> {
    const { site, source, actions } = chain;
    const isRaster = planned.format !== 'svg';
    const rendered = (): Promise<Delivery> =>
      this.deliver({ ...chain, actions: [...actions, ...actionsOf('fixOrientation')] }, options);
    const withheld = isRaster && !site.config.security.originals;
    if (withheld && !asksForSize(chain.options)) throw new GravureError('not_found', 'Originals are withheld');
    if (withheld) return rendered();
    const { file } = source.members[planned.variant] ?? source.members[0];
    if (isRaster && options.withoutMetadata && chain.options.download === undefined) {
      await checkBytes(site, file).prepare();
      const task: Task = { steps: [], frames: 1, goal: { kind: 'strip', keepCopyright: site.settings.keepCopyright } };
      const stripped = await this.#render(chain, inputOf(file, file.metadata), task, options);
      return stripped.entry.body.length > 0 ? { ...stripped, negotiated: false } : rendered();
    }
    return planned.cache ? throughCache(chain, file, mimeOf(planned.format), options) : { file };
  }

  /** The exact plan, after whatever had to be measured for it. */
  async exactPlan(chain: Chain, options: DeliveryOptions = {}): Promise<Plan> {
    return (await this.#settle(chain, options)).planned;
  }

  async preview(chain: Chain, options: DeliveryOptions = {}): Promise<Preview> {
    const { size } = await this.exactPlan(chain, options);
    const small = scaled(size, Math.min(1, PREVIEW_SIDE / Math.max(size.width, size.height)));
    const actions = [...chain.actions, ...actionsOf(`format=png&atWidth=${small.width}`)];
    const { planned, input } = await this.#settle({ ...chain, actions }, options);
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

  /** The result's pixels before they are encoded, as a PNG. Nothing for an original or an animation. */
  async exactImage(chain: Chain, options: DeliveryOptions): Promise<Entry | undefined> {
    if (isSentUnread(chain)) return undefined;
    const { planned, input } = await this.#settle(chain, options);
    const { task } = planned;
    if (task?.goal.kind !== 'encode' || task.frames > 1) return undefined;
    const { format, keepProfile } = task.goal;
    const steps: Step[] = holdsAlpha(format) ? task.steps : [...task.steps, { op: 'flatten', background: WHITE }];
    const exact: Task = { ...task, steps, goal: { kind: 'encode', format: 'png', keepProfile }, final: true };
    return (await this.#render(chain, await input(planned.variant), exact, options)).entry;
  }

  /** The SSIMULACRA 2 score of a result beside its exact image. */
  async score(chain: Chain, exact: Entry, { body, sum }: Entry, options: DeliveryOptions): Promise<number> {
    const task: Task = { steps: [], frames: 1, goal: { kind: 'score', of: sum } };
    const order = orderOf(chain, inputOfBytes(exact.body, exact.sum), task, options.url);
    const { entry } = await this.#fulfil({ ...order, judged: inputOfBytes(body, sum) }, options);
    return JSON.parse(entry.body.toString());
  }

  /** Plans until no question is left. The answers are cached like images. */
  async #settle(chain: Chain, options: DeliveryOptions): Promise<Settled> {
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
    const answers: Answer[] = [];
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

  /** The final if a tier has it, and else the draft. A draft that is asked for again goes on the refiner's list. */
  async #finalOrDraft(final: Order, draft: Order, options: DeliveryOptions): Promise<Derivative> {
    if (!this.#refiner) return { ...(await this.#fulfil(final, options)), render: 'final' };
    const { cache } = final.chain.site;
    const isFinalNear = cache.isNear(final.key);
    // No request for a draft that is at hand waits for the shared tier. Any other asks it for both at once.
    const looking = isFinalNear || !cache.isNear(draft.key) ? cache.find(final.key, final.naming) : undefined;
    const drafting = isFinalNear ? undefined : this.#fulfil(draft, options);
    drafting?.catch(() => undefined);
    const found = await looking;
    if (found) return { ...found, key: final.key, render: 'final' };
    const drafted = await (drafting ?? this.#fulfil(draft, options));
    if (drafted.state !== 'miss')
      this.#refiner.add({ final, draft: { key: draft.key, bytes: drafted.entry.body.length } });
    return { ...drafted, render: 'draft' };
  }

  #order(chain: Chain, source: Input, task: Task, { url }: DeliveryOptions): Order {
    const isFinal = task.final || chain.site.settings.final;
    return orderOf(chain, source, { ...task, ...(isFinal ? { final: true } : this.#draft) }, url);
  }

  #render(chain: Chain, source: Input, task: Task, options: DeliveryOptions): Promise<Derivative> {
    return this.#fulfil(this.#order(chain, source, task, options), options);
  }

  async #fulfil(order: Order, { wanted = () => true, stages = [] }: DeliveryOptions): Promise<Derivative> {
    const { chain, key, naming, task } = order;
    const { cache } = chain.site;
    let route: RouteName | undefined;
    const render = async (stillWanted: Wanted): Promise<Entry> => {
      const deadlineMs = deadlineMsOf(order);
      const run = (job: Job): Promise<Outcome> => this.#pool.run(job, deadlineMs, stillWanted);
      const outcome = await this.#stored.run(jobOf(order), { disk: cache.disk, deadlineMs, naming }, run);
      route = outcome.route;
      stages.push(...outcome.stages);
      return entryInSlices(outcome.body, outcome.mime);
    };
    const found = await cache.get(key, render, wanted, naming);
    if (found.state === 'miss' && task.goal.kind === 'encode') await announceSaved(order, found.entry);
    return { ...found, key, route };
  }
}
