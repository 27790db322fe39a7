// The media of an Eleventy site: where its URLs lead, and what its finished pages become.
import { dirname, join, posix, resolve } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { type Edit, editTags, type WrittenTag } from '../../../markup/documents/edit-tags.js';
import { tagsIn } from '../../../markup/documents/html.js';
import type { MediaResolver, Use } from '../../../markup/documents/links.js';
import { hasAttribute, plainAttributes } from '../../../markup/documents/tags.js';
import { missingMedium } from '../../../markup/reference.js';
import { report } from '../../../markup/warnings.js';
import { isFile } from '../../../site/storage/local.js';
import { element } from '../../../text/element.js';
import type { Fault } from '../faults.js';
import { staticMarkupOf } from '../page-tags.js';
import type { Link, Project } from '../project.js';
import { IGNORE, type Origin, type Pins } from './pins.js';

export interface SiteOptions {
  project: Project;
  pins: Pins;
  /** The folder of templates. */
  input: string;
  output: string;
  /** The path prefix, with a slash at both ends. */
  prefix: string;
  /** What `copiedFiles` gives. */
  copied: Map<string, string>;
  /** eleventy-img's transform is on, and has the images that we were not asked for. */
  hasImagePlugin: boolean;
}

const RELATIVE_IMAGE = /^(?![a-z]+:|\/)[^?#]+\.(jpe?g|png|webp|avif|gif|svg)$/i;

/** One build of the site. */
export class EleventySite {
  /** The names of our files that the finished pages have. */
  readonly used = new Set<string>();
  /** Images without actions that lead nowhere. Such a file may be copied later, so it does not fail the build. */
  readonly absent: Fault[] = [];
  readonly #options: SiteOptions;

  constructor(options: SiteOptions) {
    this.#options = options;
  }

  /** `markdown` is what the HTML was made from. Without it, the text is a template's source. */
  pin(html: string, origin: Origin, markdown?: string): string {
    const { project, pins, hasImagePlugin } = this.#options;
    const takes = (destination: string, use?: Use): boolean => {
      // A template's source may have tags in a listing or a comment.
      const isCertain = markdown !== undefined || this.#exists(destination, origin);
      return isCertain && project.takes(this.#link(destination, origin), use);
    };
    return pins.pin(html, { ...origin, takes, markdown, hidesImages: hasImagePlugin });
  }

  async finish(text: string, origin: Origin, isHtml: boolean): Promise<string> {
    const { project, pins, prefix } = this.#options;
    const linkOf = (url: string): Link => {
      const pinned = pins.read(url);
      if (!pinned) return this.#link(url, origin);
      return {
        ...this.#link(pinned.destination, pinned),
        use: pinned.use,
        base: pinned.base === '/' ? prefix : pinned.base,
      };
    };
    const tags = isHtml ? tagsIn(text) : [];
    const finished = await project.rewrite(linkOf, (page, reporting) =>
      pins.replace(
        editTags(text, tags, (tag) => this.#edit(tag, page, origin), reporting),
        (pin) => {
          try {
            return page.medium(`/${pin}`)?.url().slice(prefix.length);
          } catch (error) {
            return void report(error, {}, reporting);
          }
        },
      ),
    );
    for (const name of project.files.namesIn(finished)) this.used.add(name);
    for (const tag of tags) this.#noteIfAbsent(tag, origin);
    return finished;
  }

  #edit(tag: WrittenTag, page: MediaResolver, origin: Origin): Edit | undefined {
    if (!hasAttribute(tag, IGNORE)) return { markup: staticMarkupOf(tag, page) };
    // As eleventy-img does, take the attribute off an image that it has kept from us.
    const isKept =
      tag.name === 'img' && this.#options.project.takes(this.#link(plainAttributes(tag).src ?? '', origin));
    return isKept ? { markup: element('img', {}), without: IGNORE } : undefined;
  }

  #noteIfAbsent(tag: WrittenTag, origin: Origin): void {
    const { src = '' } = plainAttributes(tag);
    if (!RELATIVE_IMAGE.test(src) || hasAttribute(tag, IGNORE) || this.#exists(src, origin)) return;
    if (isFile(join(this.#options.output, this.#urlPath(percentDecode(src), origin)))) return;
    this.absent.push({ file: origin.file, destination: src, message: missingMedium(percentDecode(src)).message });
  }

  #exists(destination: string, origin: Origin): boolean {
    return [...this.#link(destination, origin).places(percentDecode(destination.replace(/[?#].*/s, '')))].some(isFile);
  }

  /** Where a browser would look, from the top of the output. The `url` filter or the base plugin may have added the prefix. */
  #urlPath(path: string, { pageUrl }: Origin): string {
    const { prefix } = this.#options;
    if (!path.startsWith('/')) return posix.join(pageUrl.replace(/[^/]*$/, ''), path);
    return path.startsWith(prefix) ? path.slice(prefix.length - 1) : path;
  }

  #link(destination: string, origin: Origin): Link {
    const { project, input, prefix, copied, hasImagePlugin } = this.#options;
    const places = (path: string): string[] => {
      const inOutput = this.#urlPath(path, origin);
      const copy = copied.get(inOutput) ?? [];
      if (!path.startsWith('/')) return [resolve(dirname(origin.file), path), copy].flat();
      return [copy, join(input, inOutput), join(project.root, inOutput), join(input, path)].flat();
    };
    const needsCopy = (path: string): boolean => !hasImagePlugin && !copied.has(this.#urlPath(path, origin));
    return { file: origin.file, destination, base: prefix, places, needsCopy };
  }
}
