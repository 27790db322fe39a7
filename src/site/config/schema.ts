// Every setting, with its type, default and description.
import * as z from 'zod';

const UNITS = { b: 1, k: 1e3, m: 1e6, g: 1e9, t: 1e12 };
const SIZE = /^(\d+(?:\.\d+)?)\s*([kKmMgGtT]?)(i?)[bB]?$/;
const SIZE_ERROR = 'expected a number of bytes, or a size such as 64MB';

function toBytes(size: string | number): number {
  const [, amount = size, letter = '', binary] = SIZE.exec(String(size)) ?? [];
  const unit = UNITS[(letter.toLowerCase() || 'b') as keyof typeof UNITS];
  return Math.floor(Number(amount) * (binary ? 1024 ** (Math.log10(unit) / 3) : unit));
}

const section = <S extends z.ZodRawShape>(shape: S) => z.object(shape).prefault({} as z.input<z.ZodObject<S>>);
const flag = (fallback: boolean, about: string) => z.boolean().default(fallback).describe(about);
const text = (about: string) => z.string().optional().describe(about);
const list = (fallback: string[], about: string) => z.array(z.string()).default(fallback).describe(about);
const whole = (fallback: number, min: number, max: number, about: string) =>
  z.int().min(min).max(max).default(fallback).describe(about);
const seconds = (fallback: number, min: number, about: string) =>
  z.number().min(min).max(86_400).default(fallback).describe(about);
const oneOf = <const T extends [string, ...string[]]>(options: T, about: string) =>
  z
    .enum(options)
    .default(options[0] as z.core.util.NoUndefined<T[number]>)
    .describe(about);
const size = z.union([z.int().min(0), z.string().regex(SIZE, SIZE_ERROR)], SIZE_ERROR).transform(toBytes);
const bytes = (fallback: string, about: string) => size.prefault(fallback).describe(about);

const effort = (max: number, about: string) => z.int().min(0).max(max).optional().describe(about);

const images = section({
  default_image_quality: whole(85, 0, 100, 'JPEG quality where a request names none.'),
  webp_quality: whole(80, 0, 100, 'WebP quality where a request names none.'),
  avif_quality: whole(50, 0, 100, 'AVIF quality where a request names none.'),
  quality_score: z
    .number()
    .min(1)
    .max(100)
    .default(70)
    .describe('The SSIMULACRA 2 score that `quality=auto` must reach.'),
  quality_target: z
    .number()
    .min(0.5)
    .max(1)
    .optional()
    .describe('Where it is set, `quality=auto` must reach this SSIM of the brightness instead.'),
  refine: flag(false, 'Replace a draft that is asked for again by its final, in idle time.'),
  default_format: oneOf(['source', 'auto'], 'The format of derivatives that name none.'),
  effort: section({
    webp: effort(6, 'WebP encoder effort: higher is slower and smaller. The default is 2 for drafts and 6 for finals.'),
    avif: effort(
      9,
      'AVIF encoder effort: higher is much slower and smaller. The default is 2 for drafts and 4 for finals.',
    ),
  }),
  progressive: z.boolean().optional().describe('Write progressive JPEGs. The default is to do so for finals.'),
  mozjpeg: flag(false, "Use mozjpeg's slow, strong JPEG settings for drafts too."),
  keep_copyright: flag(false, 'Keep the EXIF copyright and artist in derivatives.'),
  keep_profile: flag(false, 'Keep an RGB colour profile such as Display P3 instead of converting to sRGB.'),
  fallback: text('The image that is sent, with status 404, in the place of one that is absent or private.'),
  cache_all: flag(false, 'Markup adds `cache` to every image that has no other action.'),
  cls: section({
    auto_sizes: flag(true, 'Give every `<img>` its true width and height.'),
    aspect_ratio: flag(false, 'Write `--aspect-ratio` into the style of every `<img>`.'),
    retina_scale: z.number().min(1).max(4).default(1).describe('Divide the stated width and height by this.'),
  }),
  defaults: z
    .object({
      loading: oneOf(['auto', 'lazy', 'eager'], 'The `loading` attribute.'),
      decoding: oneOf(['auto', 'sync', 'async'], 'The `decoding` attribute.'),
      fetchpriority: oneOf(['auto', 'high', 'low'], 'The `fetchpriority` attribute.'),
    })
    .catchall(z.unknown().meta({ bare: true }))
    .prefault({})
    .describe('Any key but the next three is an action for images in Markdown, such as `cropResize: 1200,1200`.'),
  watermark: section({
    image: z.string().default('system://images/watermark.png').describe('The file that a bare `watermark` uses.'),
    position_y: oneOf(['center', 'top', 'bottom'], 'Its vertical position.'),
    position_x: oneOf(['center', 'left', 'right'], 'Its horizontal position.'),
    scale: z.number().min(1).max(100).default(33).describe('Its box, as a percentage of the image.'),
    watermark_all: flag(false, 'Put it on every raster image, whatever the URL says.'),
  }),
});

const mediaType = z.object({
  type: z.enum(['image', 'animated', 'vector', 'video', 'audio', 'file']).optional().describe('How it is shown.'),
  mime: z
    .string()
    .regex(/^[\w.+-]+\/[\w.+-]+(;[ -~]*)?$/, 'expected a media type such as image/png')
    .optional()
    .describe('Its `Content-Type`.'),
  thumb: text('Its icon, under `image://`.'),
  image: z
    .object({
      filters: z
        .object({ default: z.array(z.unknown()).optional().describe('Actions for every such file.') })
        .optional(),
    })
    .optional(),
});

const stream = z.object({
  type: z.enum(['ReadOnlyStream', 'Stream']).optional().describe("Grav's kind of stream. Neither is ever written to."),
  public: z.boolean().optional().describe('Serve its files without a signature.'),
  extensionless: z.boolean().optional().describe('Take a file without an extension as a medium, if it is an image.'),
  paths: z.array(z.string()).optional().describe('Short for the empty prefix.'),
  prefixes: z
    .record(z.string(), z.array(z.string()))
    .optional()
    .describe('Folders, streams or remote bases, by prefix.'),
});

const security = section({
  secret: list([], 'Secrets for signing URLs. The first signs, and all are accepted.').meta({ secret: true }),
  unsigned: oneOf(
    ['default', 'presets', 'sizes'],
    'What needs no signature. `default`: all, or with a secret, nothing.',
  ),
  sizes: z
    .array(z.string().regex(/^\d+(x\d+)?$|^x\d+$/, 'expected a size such as 300x200, 640 or x480'))
    .default([])
    .describe('The sizes that `unsigned: sizes` allows, such as `300x200` or `640`.'),
  qualities: z.array(z.int().min(0).max(100)).default([]).describe('The qualities that may go with those sizes.'),
  originals: flag(true, 'Serve the original bytes of raster images.'),
  follow_symlinks: flag(false, 'Follow symbolic links that leave the root.'),
  sidecar_streams: list([], 'Streams whose files any sidecar may name as a watermark or a poster.'),
  api_token: text('The bearer token for the info, rewrite and playground routes.').meta({ secret: true }),
  trusted_proxies: list([], 'Addresses or CIDR ranges whose `X-Forwarded-Host` counts.'),
});

/** The output of a rewrite or a template may be this many times `limits.body_bytes`. */
export const MAX_GROWTH = 64;

const limits = section({
  source_pixels: whole(
    210e6,
    1,
    1e11,
    'Pixels of a source. All frames of an animation together may have five times as many.',
  ),
  source_bytes: bytes('256MB', 'Size of a source image.'),
  frames: whole(1000, 1, 100_000, 'Frames of an animation.'),
  output_pixels: whole(
    50e6,
    1,
    1e10,
    'Pixels of the output and of every step. All frames together may have 20 times as many.',
  ),
  side: whole(65_500, 1, 65_500, 'Pixels a side of the output and of every step.'),
  actions: whole(32, 1, 1000, "Actions in one request, with the filters of its file's sidecar."),
  srcset_widths: whole(64, 1, 1000, 'Widths in one srcset.'),
  sidecar_bytes: bytes('1MB', 'Size of a sidecar.'),
  body_bytes: bytes(
    '1MB',
    `Size of a document sent to the rewrite route. Its result, and that of a template, may be ${MAX_GROWTH} times as large.`,
  ),
  render_seconds: seconds(30, 0.01, 'Time for one render, rewrite or template.'),
});

export const schema = z.object({
  base_url: z.string().default('').describe('Put before every emitted URL: a CDN address or a mount path.'),
  layout: oneOf(['auto', 'plain', 'grav'], "How the root is laid out. `auto` takes one with `pages/` for Grav's."),
  dialects: z
    .array(z.enum(['imgix', 'ipx']))
    .default([])
    .describe("Other services' URLs to read: `imgix`, `ipx`."),
  images,
  presets: z.record(z.string(), z.string()).default({}).describe('Query strings by name, for `preset=name`.'),
  media: section({
    auto_metadata_exif: flag(false, 'Offer EXIF and IPTC data as `meta.exif`.'),
    exif_gps: flag(false, 'Include the GPS position in it.'),
    public_fields: list(
      ['alt_text', 'alt', 'title', 'caption', 'credit', 'copyright', 'class', 'id', 'focus'],
      'The sidecar keys that the info route gives out.',
    ),
    types: z.record(z.string(), mediaType).default({}).describe('Media types by extension; `defaults` is for all.'),
  }),
  pages: section({
    theme: text('The folder under `themes/` that `theme://` means.'),
    process: section({
      markdown: flag(true, 'Read the text of a page as Markdown, unless its header says otherwise.'),
      twig: flag(false, 'Run Twig on it first, unless its header says otherwise.'),
    }),
  }),
  home: section({ alias: z.string().default('/home').describe('The route of the page at `/`.') }),
  login: section({
    parent_acl: flag(
      false,
      "A page without `access` in its header has that of the pages above it. From Grav's login plugin.",
    ),
    protect_protected_page_media: flag(false, 'The media of a page that needs a login are private. From the same.'),
  }),
  streams: section({ schemes: z.record(z.string(), stream).default({}).describe('Streams by name.') }),
  languages: section({
    supported: z
      .array(
        z
          .string()
          .regex(/^([a-zA-Z]{2,3}|\d{1,4})([-_][a-zA-Z\d]{2,8})*$/, 'expected a language tag such as en or de-CH'),
      )
      .default([])
      .describe('Language tags. The first is the default.'),
    default_lang: text('Another default than the first.'),
    include_default_lang: flag(true, 'Emitted URLs carry the prefix of the default language too.'),
    http_accept_language: flag(false, 'Without a prefix, choose by `Accept-Language`.'),
  }),
  sites: section({
    by: oneOf(['host', 'path'], 'What chooses the site: the host name or the first path segment.'),
    unknown: oneOf(['root', '404'], 'What a request for no known site gets.'),
  }),
  plugins: z
    .record(
      z.string(),
      z.looseObject({
        module: text('Its file, from the root, or its package name.'),
        enabled: z.boolean().optional().describe("Whether it runs. Any other key is the plugin's own setting."),
      }),
    )
    .default({})
    .describe('Plugins by name.'),
  security,
  limits,
  http: section({
    max_age: whole(60, 0, 31_536_000, 'Seconds that clients keep an answer whose URL has no current `v`.'),
    cors: list([], 'Origins that may read answers from scripts, or `*`.'),
    accel_redirect: flag(false, 'Let nginx send originals and disk hits, where it asks to.'),
  }),
  server: section({
    host: z.string().default('127.0.0.1').describe('The address to listen on.'),
    port: whole(3000, 0, 65_535, 'The port to listen on.'),
    drain_seconds: seconds(0, 0, 'After SIGTERM, how long to keep serving while reporting not ready.'),
    playground: flag(false, 'Serve the playground at `/_gravure/`.'),
  }),
  pool: section({
    workers: whole(0, 0, 1024, "Worker processes. 0 is one per core, within a container's CPU and memory limits."),
    queue: whole(512, 0, 1e6, 'Jobs that may wait before requests get a 503.'),
    memory: size
      .optional()
      .describe(
        "Memory of the jobs that run together, and the most that one may take. The default is 1500MB, or 60% of a container's limit if that is less.",
      ),
    worker_memory: bytes('270MB', 'A worker that is larger after a job is replaced.'),
    reductions: bytes('64MB', 'Decoded reductions that each worker keeps.'),
    jpeg_reader: flag(
      true,
      "Make small, lossy drafts of baseline JPEGs with Gravure's own reader, and not with sharp's.",
    ),
  }),
  cache: section({
    path: text('The cache folder. The default is `cache` in the working folder.'),
    memory: bytes('64MB', 'Size of the memory tier.'),
    disk: bytes('2GB', 'Size of the disk tier. 0 turns it off.'),
    shared: z
      .string()
      .regex(/^s3:\/\/[^/]+/, 'expected s3://bucket/prefix')
      .optional()
      .describe('A tier that several nodes share: `s3://bucket/prefix`.'),
    shared_timeout: seconds(1, 0.01, 'Seconds to wait for the shared tier before rendering instead.'),
    tmp_path: text(
      "Where the files of ffmpeg and heif-convert go. Where that is not set or cannot be written, they go to the system's folder, or else into the cache folder.",
    ),
  }),
  remote: section({
    revalidate_seconds: seconds(1, 0, 'How long a remote source counts as unchanged.'),
    timeout_seconds: seconds(15, 0.01, 'How long a remote store may be silent.'),
    file_bytes: bytes('256MB', 'Size of one remote file.'),
    disk: bytes('2GB', 'Size of the local copies of remote files.'),
  }),
  s3: section({
    endpoint: text('The address of an S3-compatible server.'),
    region: text('The region. The default is `AWS_REGION`, else `us-east-1`.'),
    path_style: z
      .boolean()
      .optional()
      .describe('Name the bucket in the path, not in the host. The default is to do so with an `endpoint`.'),
    access_key_id: text("The key's id. Without it, the AWS SDK looks in its usual places."),
    secret_access_key: text("The key's secret.").meta({ secret: true }),
  }),
  log: section({
    level: oneOf(['info', 'debug', 'warn', 'error', 'silent'], 'The least level logged. Requests are `info`.'),
    path: text('A folder for `gravure.log`. The default is standard output.'),
  }),
});

export type Config = z.output<typeof schema>;

/** The configuration as a program or a file gives it: every key is optional. */
export type ConfigInput = Omit<z.input<typeof schema>, 'security'> & {
  security?: Omit<NonNullable<z.input<typeof security>>, 'secret'> & { secret?: string | string[] };
};

export type MediaTypeConfig = z.output<typeof mediaType>;
