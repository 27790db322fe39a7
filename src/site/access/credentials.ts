// Checks signatures and the API token, and what needs neither.
import { createHash, timingSafeEqual } from 'node:crypto';
import { download } from '../../actions/output.js';
import { parseAction, type Query, type Written } from '../../actions/parse.js';
import { printQuery } from '../../actions/print.js';
import { GravureError } from '../../errors.js';
import { type Size, scaled } from '../../geometry.js';
import type { Config } from '../config/schema.js';
import { isSignedBy, type Signable, sign } from './signature.js';

const SIZING = new Set(['resize', 'cropResize', 'cropZoom', 'forceResize', 'atWidth']);

const sha256 = (text: string): Buffer => createHash('sha256').update(text).digest();

const imgixHash = (secret: string, text: string): Buffer =>
  createHash('md5')
    .update(secret + text)
    .digest();

/** `download` sets only a header, so anyone may add it. */
const rendering = (written: readonly Written[]): Written[] =>
  written.filter(({ definition }) => definition !== download);

/** The sizes of an image before and after a dialect's actions. */
export interface Planned {
  source: Size;
  result(): Size;
}

/** Whether a dialect's sizing action, which is not listed as it is written, gives what a listed size gives. */
function comesTo(listed: string, action: string, source: Size, size: Size): boolean {
  const [width, height] = listed.split('x').map(Number);
  // It keeps the image's shape, so one side decides the other.
  if (action === 'cropResize') return (!width || width === size.width) && (!height || height === size.height);
  if (!width || !height) return false;
  // A dialect that does not enlarge cuts a box down to the largest of its shape that the source covers.
  const box = scaled({ width, height }, 1 / Math.max(1, width / source.width, height / source.height));
  return box.width === size.width && box.height === size.height;
}

function requireValid(matches: boolean, expires: string | undefined): true {
  if (!matches) throw new GravureError('forbidden', 'The signature does not match this URL');
  if (expires && !(Number(expires) > Date.now() / 1000))
    throw new GravureError('forbidden', 'The signature has expired');
  return true;
}

/** Who may ask a site for what. */
export class Credentials {
  readonly #site: string;
  readonly #config: Config['security'];
  readonly #secrets: string[];

  constructor(site: string, config: Config['security']) {
    this.#site = site;
    this.#config = config;
    this.#secrets = config.secret.filter(Boolean);
  }

  get hasSecret(): boolean {
    return this.#secrets.length > 0;
  }

  /** Some actions are not open to everyone. */
  get locked(): boolean {
    return this.hasSecret || this.#config.unsigned !== 'default';
  }

  signatureOf(signable: Omit<Signable, 'site'>): string | undefined {
    const [secret] = this.#secrets;
    return secret && sign(secret, { site: this.#site, ...signable });
  }

  /** Whether the request is signed. Throws if it has to be and is not, or if its signature does not hold. */
  check(path: string, { written, sig, expires }: Query): boolean {
    if (sig === undefined || !this.hasSecret) {
      this.requireOpen(written);
      return false;
    }
    const holdsFor = (actions: readonly Written[]): boolean =>
      isSignedBy(this.#secrets, { site: this.#site, path, written: actions, expires }, sig);
    return requireValid(holdsFor(written) || holdsFor(rendering(written)), expires);
  }

  imgixSignatureOf(text: string): string | undefined {
    const [secret] = this.#secrets;
    return secret && imgixHash(secret, text).toString('hex');
  }

  /** Throws unless imgix's signature holds. */
  checkImgix(text: string, signature: string, expires: string | undefined): true {
    const matches = (secret: string): boolean =>
      timingSafeEqual(imgixHash(secret, text), Buffer.from(signature, 'hex'));
    return requireValid(/^[\da-f]{32}$/.test(signature) && this.#secrets.some(matches), expires);
  }

  /** Throws unless the actions are allowed without a signature. `planned` is for those of a dialect. */
  requireOpen(asked: readonly Written[], planned?: Planned): void {
    const written = rendering(asked);
    if (written.length === 0 || !this.locked || this.#isListed(written, planned)) return;
    const { unsigned, sizes, qualities } = this.#config;
    const open = {
      default: '',
      presets: ', or to be one preset',
      sizes: `, or to be one preset or one of the sizes ${sizes.join(', ')}${qualities.length > 0 ? `, at a quality of ${qualities.join(', ')}` : ''}`,
    };
    const translated = planned && unsigned === 'sizes' ? `; this one comes to ${printQuery(written)}` : '';
    throw new GravureError('forbidden', `A URL with actions needs a signature${open[unsigned]}${translated}`);
  }

  /** Whether the request bears the API token. Throws if it has to and does not. */
  checkToken(authorization: string | undefined): boolean {
    const token = this.#config.api_token;
    const given = /^bearer +(.+)$/i.exec(authorization ?? '')?.[1];
    if (token && given && timingSafeEqual(sha256(token), sha256(given))) return true;
    if (!token && !this.locked) return false;
    throw new GravureError('unauthorized', 'This route needs the bearer token that is set in security.api_token');
  }

  /** One preset or one listed size, and no chains: the number of possible renders must stay small. */
  #isListed(written: readonly Written[], planned: Planned | undefined): boolean {
    const { unsigned, sizes, qualities } = this.#config;
    const format = written.find(({ definition }) => definition.name === 'format');
    const quality = written.find(
      ({ definition, text }) => definition.name === 'quality' && qualities.map(String).includes(text),
    );
    const [only, ...others] = written.filter((each) => unsigned !== 'sizes' || (each !== format && each !== quality));
    if (unsigned === 'default' || !only || others.length > 0) return false;
    if (only.definition.name === 'preset') return true;
    if (unsigned !== 'sizes' || !SIZING.has(only.definition.name)) return false;
    const [width = '', height, background] = parseAction(only).args;
    if (background !== undefined) return false;
    if (sizes.includes(height === undefined ? `${width}` : `${width}x${height}`)) return true;
    if (!planned || sizes.length === 0) return false;
    const result = planned.result();
    return sizes.some((size) => comesTo(size, only.definition.name, planned.source, result));
  }
}
