// Generated from the action definitions by `npm run generate`.

/** One method for each action. A method does not change the object: it returns a new one with the action added. */
export interface ActionMethods<Medium> {
  /**
   * Scales the image to fit inside `width` × `height`, then pads it with `background` to exactly that
   * size. `x` and `y` align the image, and the default is the centre. With only a width or only a height
   * in pixels, it keeps the aspect ratio and adds no padding. It enlarges the image only if `enlarge`
   * comes before it.
   *
   * In a URL: `resize=240,240,0x223355`
   *
   * @param width a number of pixels, 1 or more, or a percentage such as 50%
   * @param height a number of pixels, 1 or more
   * @param background a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
   * @example
   * medium.resize(240, 240, '0x223355')
   */
  resize(
    width: number | `${number}%`,
    height?: number,
    background?: string,
    x?: 'left' | 'center' | 'right',
    y?: 'top' | 'center' | 'bottom',
  ): Medium;
  /**
   * Scales the image to fit inside `width` × `height`, then pads it with `background` to exactly that
   * size. `x` and `y` align the image, and the default is the centre. With only a width or only a height
   * in pixels, it keeps the aspect ratio and adds no padding. It enlarges the image only if `enlarge`
   * comes before it.
   *
   * In a URL: `resize=,200`
   *
   * @param height a number of pixels, 1 or more
   * @example
   * medium.resize(null, 200)
   */
  resize(width: null, height: number): Medium;
  /**
   * Scales the image to fit inside `width` × `height`, keeping the aspect ratio. Despite its name, it
   * does not crop, and it adds no padding. It enlarges the image only if `enlarge` comes before it.
   *
   * In a URL: `cropResize=160,160`
   *
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   * @example
   * medium.cropResize(160, 160)
   */
  cropResize(width: number, height?: number): Medium;
  /**
   * Scales the image to fit inside `width` × `height`, keeping the aspect ratio. Despite its name, it
   * does not crop, and it adds no padding. It enlarges the image only if `enlarge` comes before it.
   *
   * In a URL: `cropResize=,160`
   *
   * @param height a number of pixels, 1 or more
   * @example
   * medium.cropResize(null, 160)
   */
  cropResize(width: null, height: number): Medium;
  /**
   * Stretches the image to exactly `width` × `height`, ignoring the aspect ratio.
   *
   * In a URL: `forceResize=140,200`
   *
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   * @example
   * medium.forceResize(140, 200)
   */
  forceResize(width: number, height: number): Medium;
  /**
   * Scales and crops the image to fill exactly `width` × `height`, like `object-fit: cover` in CSS. It
   * enlarges the image if necessary. `x` and `y` choose the side to keep. Without them, it keeps the
   * `focus`, or else the centre. `background` has no effect.
   *
   * In a URL: `cropZoom=180,180`
   *
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   * @param background a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
   * @example
   * medium.cropZoom(180, 180)
   */
  cropZoom(
    width: number,
    height: number,
    background?: string,
    x?: 'left' | 'center' | 'right',
    y?: 'top' | 'center' | 'bottom',
  ): Medium;
  /**
   * Scales and crops the image to fill exactly `width` × `height`, like `object-fit: cover` in CSS. It
   * enlarges the image if necessary. `x` and `y` choose the side to keep. Without them, it keeps the
   * `focus`, or else the centre. `background` has no effect.
   *
   * In a URL: `cropZoom=180,180`
   *
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   * @param background a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
   * @example
   * medium.zoomCrop(180, 180)
   */
  zoomCrop(
    width: number,
    height: number,
    background?: string,
    x?: 'left' | 'center' | 'right',
    y?: 'top' | 'center' | 'bottom',
  ): Medium;
  /**
   * Crops around the largest face, and scales the crop to exactly `width` × `height`. `padding` is the
   * space on each side of the face, as a multiple of the face's width. If no face is found, it works
   * like `cropZoom` around the focal point, or with `focus=auto` if there is no focal point.
   *
   * In a URL: `cropFace=160,160`
   *
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   * @param padding a number from 0 to 10 (default 0.75)
   * @example
   * medium.cropFace(160, 160)
   */
  cropFace(width: number, height: number, padding?: number): Medium;
  /**
   * Crops to a rectangle of `width` × `height` whose top left corner is at `x`, `y`. Any part of the
   * rectangle outside the image is ignored.
   *
   * In a URL: `crop=150,30,130,110`
   *
   * @param x a whole number from -1000000 to 1000000
   * @param y a whole number from -1000000 to 1000000
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   * @example
   * medium.crop(150, 30, 130, 110)
   */
  crop(x: number, y: number, width: number, height: number): Medium;
  /**
   * Crops to an aspect ratio, keeping as much of the image as possible. It keeps the `focus` in view, or
   * else the centre.
   *
   * In a URL: `ratio=1:1`
   *
   * @param shape an aspect ratio such as 16:9 or 1.5
   * @example
   * medium.ratio('1:1')
   */
  ratio(shape: string | number): Medium;
  /**
   * Rotates the image counter-clockwise. The result grows to hold the whole image, and `background`
   * fills the empty corners.
   *
   * In a URL: `rotate=15`
   *
   * @param degrees a number from -3600 to 3600
   * @param background a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent) (default ffffff)
   * @example
   * medium.rotate(15)
   */
  rotate(degrees: number, background?: string): Medium;
  /**
   * Flips the image vertically (top to bottom), horizontally (left to right), or both.
   *
   * In a URL: `flip=0,1`
   *
   * @example
   * medium.flip(false, true)
   */
  flip(vertical: boolean | 0 | 1, horizontal: boolean | 0 | 1): Medium;
  /**
   * Allows the image to become larger than its source. It applies to `dpr`, and to every `resize` and
   * `cropResize` that comes after it.
   *
   * In a URL: `crop=180,50,70,50&enlarge&cropResize=280`
   *
   * @example
   * medium.crop(180, 50, 70, 50).enlarge().cropResize(280)
   */
  enlarge(on?: boolean | 0 | 1): Medium;
  /**
   * Removes a border that has the colour of the top left pixel. `tolerance` is how much the border may
   * differ from that colour. The new size is not known when HTML is generated.
   *
   * In a URL: `pad=40&trim`
   *
   * @param tolerance a whole number from 0 to 255 (default 10)
   * @example
   * medium.pad(40).trim()
   */
  trim(tolerance?: number): Medium;
  /**
   * Adds a margin around the image. It takes one to four lengths in pixels, in the same order as
   * `padding` in CSS. To colour the margin, add `background` after it.
   *
   * In a URL: `pad=12,36&background=gold`
   *
   * @param top a whole number from 0 to 10000
   * @param right a whole number from 0 to 10000
   * @param bottom a whole number from 0 to 10000
   * @param left a whole number from 0 to 10000
   * @example
   * medium.pad(12, 36).background('gold')
   */
  pad(top: number, right?: number, bottom?: number, left?: number): Medium;
  /**
   * Makes the image lighter or darker, by adding `value` to the red, green and blue channels. A negative
   * value darkens.
   *
   * In a URL: `brightness=60`
   *
   * @param value a number from -255 to 255
   * @example
   * medium.brightness(60)
   */
  brightness(value: number): Medium;
  /**
   * Changes the contrast. A negative value increases it, and a positive value reduces it. (The sign is
   * the same as in the Grav CMS.)
   *
   * In a URL: `contrast=-35`
   *
   * @param value a number from -100 to 100
   * @example
   * medium.contrast(-35)
   */
  contrast(value: number): Medium;
  /**
   * Shifts the colours by adding a separate value to the red, green and blue channels.
   *
   * In a URL: `colorize=-40,20,80`
   *
   * @param red a number from -255 to 255
   * @param green a number from -255 to 255
   * @param blue a number from -255 to 255
   * @example
   * medium.colorize(-40, 20, 80)
   */
  colorize(red: number, green: number, blue: number): Medium;
  /**
   * Inverts the colours.
   *
   * In a URL: `negate`
   *
   * @example
   * medium.negate()
   */
  negate(): Medium;
  /**
   * Converts the image to shades of grey, with the formula 0.299 R + 0.587 G + 0.114 B.
   *
   * In a URL: `grayscale`
   *
   * @example
   * medium.grayscale()
   */
  grayscale(): Medium;
  /**
   * Makes the image brown, like an old photo. It is the same as `grayscale` followed by
   * `colorize=100,50,0`.
   *
   * In a URL: `sepia`
   *
   * @example
   * medium.sepia()
   */
  sepia(): Medium;
  /**
   * Multiplies the colour saturation by `factor`. 0 makes the image grey, 1 changes nothing, and higher
   * values make the colours stronger.
   *
   * In a URL: `saturation=1.8`
   *
   * @param factor a number from 0 to 10
   * @example
   * medium.saturation(1.8)
   */
  saturation(factor: number): Medium;
  /**
   * Rotates every hue around the colour wheel, like `hue-rotate()` in CSS.
   *
   * In a URL: `hue=140`
   *
   * @param degrees a number from -360 to 360
   * @example
   * medium.hue(140)
   */
  hue(degrees: number): Medium;
  /**
   * Applies gamma correction. A value above 1 lightens the mid-tones, and a value below 1 darkens them.
   *
   * In a URL: `gamma=1.8`
   *
   * @param value a number from 0.1 to 10
   * @example
   * medium.gamma(1.8)
   */
  gamma(value: number): Medium;
  /**
   * Improves the contrast automatically, by stretching the tones to the full range from black to white.
   *
   * In a URL: `contrast=40&normalize`
   *
   * @example
   * medium.contrast(40).normalize()
   */
  normalize(): Medium;
  /**
   * Improves the contrast automatically, by stretching the tones to the full range from black to white.
   *
   * In a URL: `contrast=40&normalize`
   *
   * @example
   * medium.contrast(40).normalise()
   */
  normalise(): Medium;
  /**
   * Recolours the whole image with the hue of one colour. Light areas stay light, and dark areas stay
   * dark.
   *
   * In a URL: `tint=teal`
   *
   * @param colour a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
   * @example
   * medium.tint('teal')
   */
  tint(colour: string): Medium;
  /**
   * Converts the image to pure black and white. Pixels with a brightness of `level` or more become
   * white, and all others become black.
   *
   * In a URL: `threshold=110`
   *
   * @param level a whole number from 0 to 255 (default 128)
   * @example
   * medium.threshold(110)
   */
  threshold(level?: number): Medium;
  /**
   * Sharpens the image strongly, with a 3×3 kernel. For a gentler effect, use `unsharp`.
   *
   * In a URL: `sharp`
   *
   * @example
   * medium.sharp()
   */
  sharp(): Medium;
  /**
   * Softens the image by averaging each pixel with its eight neighbours. The pixel itself counts
   * `weight` times, and each neighbour counts once.
   *
   * In a URL: `smooth=1`
   *
   * @param weight a number from -10 to 10
   * @example
   * medium.smooth(1)
   */
  smooth(weight: number): Medium;
  /**
   * Detects edges, and draws them on a grey background.
   *
   * In a URL: `edge`
   *
   * @example
   * medium.edge()
   */
  edge(): Medium;
  /**
   * Makes the image look like a raised pattern on a grey surface.
   *
   * In a URL: `emboss`
   *
   * @example
   * medium.emboss()
   */
  emboss(): Medium;
  /**
   * Blurs the image. Adding 1 to `factor` doubles the blur radius, and 0 changes nothing. (This is the
   * scale of the Grav CMS. To set the radius in pixels, use `blur`.)
   *
   * In a URL: `gaussianBlur=2`
   *
   * @param factor a number from 0 to 8 (default 1)
   * @example
   * medium.gaussianBlur(2)
   */
  gaussianBlur(factor?: number): Medium;
  /**
   * Applies a Gaussian blur. `sigma` is the standard deviation in pixels, as in `blur()` in CSS.
   *
   * In a URL: `blur=1.5`
   *
   * @param sigma a number from 0.3 to 256
   * @example
   * medium.blur(1.5)
   */
  blur(sigma: number): Medium;
  /**
   * Sharpens the image gently, with an unsharp mask on the lightness only. A larger `sigma` (in pixels)
   * sharpens larger details.
   *
   * In a URL: `unsharp=2`
   *
   * @param sigma a number from 0.3 to 10 (default 1)
   * @example
   * medium.unsharp(2)
   */
  unsharp(sigma?: number): Medium;
  /**
   * Removes noise and small spots. Each pixel becomes the median of the `size` × `size` square around
   * it.
   *
   * In a URL: `median=7`
   *
   * @param size a whole number from 1 to 15 (default 3)
   * @example
   * medium.median(7)
   */
  median(size?: number): Medium;
  /**
   * Pixelates the image. Each square of `size` × `size` pixels is filled with its average colour.
   *
   * In a URL: `pixelate=12`
   *
   * @param size a whole number from 1 to 1000
   * @example
   * medium.pixelate(12)
   */
  pixelate(size: number): Medium;
  /**
   * Draws another image on top of this one. The watermark is scaled to fit inside `percent` of the
   * current width and height. Omitted arguments come from the `images.watermark` settings.
   *
   * In a URL: `watermark=image://mark.png,bottom-right,35`
   *
   * @param file a path, or a stream address such as image://mark.png
   * @param percent a number from 1 to 100
   * @example
   * medium.watermark('image://mark.png', 'bottom-right', 35)
   */
  watermark(
    file?: string,
    position?:
      | 'top-left'
      | 'top-center'
      | 'top-right'
      | 'center-left'
      | 'center-center'
      | 'center-right'
      | 'bottom-left'
      | 'bottom-center'
      | 'bottom-right'
      | 'center',
    percent?: number,
  ): Medium;
  /**
   * Draws one line of text on the image. `size` is the font size, as a percentage of the image's height.
   * Text that is too wide is made smaller to fit.
   *
   * In a URL: `text=Dusk, by the lake,bottom-center,9`
   *
   * @param text text of up to 200 characters
   * @param size a number from 1 to 100 (default 5)
   * @param colour a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent) (default ffffff)
   * @example
   * medium.text('Dusk, by the lake', 'bottom-center', 9)
   */
  text(
    text: string,
    position?:
      | 'top-left'
      | 'top-center'
      | 'top-right'
      | 'center-left'
      | 'center-center'
      | 'center-right'
      | 'bottom-left'
      | 'bottom-center'
      | 'bottom-right'
      | 'center',
    size?: number,
    colour?: string,
  ): Medium;
  /**
   * Fills all areas that are transparent at this point with a colour. That includes the margins added by
   * `pad` and `resize`.
   *
   * In a URL: `round=60&background=tomato`
   *
   * @param colour a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
   * @example
   * medium.round(60).background('tomato')
   */
  background(colour: string): Medium;
  /**
   * Makes the image partly transparent. 0 is invisible, and 1 changes nothing. JPEG has no transparency,
   * so a JPEG fades to white instead.
   *
   * In a URL: `opacity=0.5`
   *
   * @param factor a number from 0 to 1
   * @example
   * medium.opacity(0.5)
   */
  opacity(factor: number): Medium;
  /**
   * Rounds the corners. `radius` is in pixels. `max` uses the largest possible radius, which turns a
   * square image into a circle.
   *
   * In a URL: `cropZoom=180,180&round=max&format=png`
   *
   * @param radius a whole number from 0 to 10000, or max
   * @example
   * medium.cropZoom(180, 180).round('max').format('png')
   */
  round(radius: number | 'max'): Medium;
  /**
   * Sets the quality of a JPEG, WebP or AVIF. A lower value makes a smaller file. `auto` picks the
   * lowest quality that reaches the score in the `images.quality_score` setting.
   *
   * In a URL: `quality=10`
   *
   * @param quality a whole number from 0 to 100, or auto
   * @example
   * medium.quality(10)
   */
  quality(quality: number | 'auto'): Medium;
  /**
   * Sets the output format. `auto` checks the browser's `Accept` header, and picks AVIF, or else WebP,
   * or else the source's own format (or the closest one that browsers show). `mp4` is only for
   * animations, and needs ffmpeg.
   *
   * In a URL: `format=webp`
   *
   * @example
   * medium.format('webp')
   */
  format(format: 'jpg' | 'png' | 'webp' | 'avif' | 'gif' | 'mp4' | 'auto' | 'jpeg'): Medium;
  /**
   * Limits the file size, by lowering the quality just enough to fit. A PNG or GIF is reduced to 256,
   * 16, 4 or 2 colours instead. An MP4 is not made smaller: its size is only checked.
   *
   * In a URL: `maxBytes=2500`
   *
   * @param bytes a whole number from 1 to 1000000000
   * @example
   * medium.maxBytes(2500)
   */
  maxBytes(bytes: number): Medium;
  /**
   * Uses lossless compression for WebP or AVIF. If no `format` is set, a JPEG is converted to PNG.
   *
   * In a URL: `format=webp&lossless`
   *
   * @example
   * medium.format('webp').lossless()
   */
  lossless(on?: boolean | 0 | 1): Medium;
  /**
   * Sets the chroma subsampling of a JPEG or AVIF. `444` stores colour at full resolution, which keeps
   * coloured text sharp. `420` stores it at half resolution. `auto` uses `444`, except for a JPEG below
   * quality 90.
   *
   * In a URL: `quality=60&chroma=444`
   *
   * @example
   * medium.quality(60).chroma(444)
   */
  chroma(subsampling: 420 | 444 | 'auto'): Medium;
  /**
   * Reduces a PNG or GIF to a palette of colours. The number is rounded up to 2, 4, 16 or 256.
   *
   * In a URL: `format=png&palette=16`
   *
   * @param colours a whole number from 2 to 256 (default 256)
   * @example
   * medium.format('png').palette(16)
   */
  palette(colours?: number): Medium;
  /**
   * Sets how hard the encoder works. A higher effort is slower, and makes a smaller file. The maximum is
   * 6 for WebP, 9 for AVIF and 1 for JPEG. The defaults are in the `images.effort` settings.
   *
   * In a URL: `format=avif&effort=4`
   *
   * @param effort a whole number from 0 to 9
   * @example
   * medium.format('avif').effort(4)
   */
  effort(effort: number): Medium;
  /**
   * Makes a JPEG progressive or a PNG interlaced, so that browsers can show a rough version while it
   * loads. It has no effect if no other action causes the image to be encoded.
   *
   * In a URL: `quality=80&enableProgressive`
   *
   * @example
   * medium.quality(80).enableProgressive()
   */
  enableProgressive(on?: boolean | 0 | 1): Medium;
  /**
   * Rotates the image upright, as its orientation metadata says, and encodes it again. Every other
   * action that changes pixels does this too.
   *
   * In a URL: `fixOrientation`
   *
   * @example
   * medium.fixOrientation()
   */
  fixOrientation(on?: boolean | 0 | 1): Medium;
  /**
   * Serves the original file, unchanged, through Gravure's cache.
   *
   * In a URL: `cache`
   *
   * @example
   * medium.cache()
   */
  cache(on?: boolean | 0 | 1): Medium;
  /**
   * Multiplies the output size by a device pixel ratio, for high-density screens. It does not enlarge
   * beyond the source's resolution, unless you add `enlarge` or an action that sets an exact size, such
   * as `cropZoom`.
   *
   * In a URL: `cropZoom=120,80&dpr=2`
   *
   * @param ratio a number from 1 to 4
   * @example
   * medium.cropZoom(120, 80).dpr(2)
   */
  dpr(ratio: number): Medium;
  /**
   * Renders the same result, scaled to exactly this width. Gravure uses it for the URLs in a `srcset`.
   *
   * In a URL: `cropZoom=300,100&atWidth=150`
   *
   * @param width a number of pixels, 1 or more
   * @example
   * medium.cropZoom(300, 100).atWidth(150)
   */
  atWidth(width: number): Medium;
  /**
   * Chooses what `cropZoom` and `ratio` keep in view. `x` and `y` set a focal point in the upright
   * image, from `0,0` (top left) to `1,1` (bottom right). `faces` keeps as many whole faces as fit.
   * `auto` keeps faces if it can detect any, or else the most noticeable area.
   *
   * In a URL: `focus=0.9,0.5&cropZoom=120,200`
   *
   * @param x a number from 0 to 1, or auto or faces
   * @param y a number from 0 to 1
   * @example
   * medium.focus(0.9, 0.5).cropZoom(120, 200)
   */
  focus(x: number, y: number): Medium;
  /**
   * Chooses what `cropZoom` and `ratio` keep in view. `x` and `y` set a focal point in the upright
   * image, from `0,0` (top left) to `1,1` (bottom right). `faces` keeps as many whole faces as fit.
   * `auto` keeps faces if it can detect any, or else the most noticeable area.
   *
   * In a URL: `focus=faces&cropZoom=120,200`
   *
   * @example
   * medium.focus('faces').cropZoom(120, 200)
   */
  focus(x: 'auto' | 'faces'): Medium;
  /**
   * Chooses the resampling algorithm for every resize. The default is `lanczos3`. `nearest` keeps hard
   * pixel edges.
   *
   * In a URL: `crop=190,55,40,30&forceResize=280,210&kernel=nearest`
   *
   * @example
   * medium.crop(190, 55, 40, 30).forceResize(280, 210).kernel('nearest')
   */
  kernel(kernel: 'lanczos3' | 'lanczos2' | 'mitchell' | 'cubic' | 'linear' | 'nearest'): Medium;
  /**
   * Extracts a still image from a video, at this time in seconds. It needs ffmpeg.
   *
   * In a URL: `frame=0.5`
   *
   * @param seconds a number from 0 to 360000 (default 0)
   * @example
   * medium.frame(0.5)
   */
  frame(seconds?: number): Medium;
  /**
   * Renders one page of a PDF as an image, 2000 pixels on its longer side. It needs pdftoppm.
   *
   * In a URL: `page=2`
   *
   * @param number a whole number from 1 to 100000 (default 1)
   * @example
   * medium.page(2)
   */
  page(number?: number): Medium;
  /**
   * Makes the browser download the result instead of showing it. The file is called `name`, or else has
   * the source's name. It gets the extension of the output format.
   *
   * In a URL: `download=holiday`
   *
   * @param name a file name
   * @example
   * medium.download('holiday')
   */
  download(name?: string): Medium;
  /**
   * Applies a named list of actions from the `presets` setting.
   *
   * In a URL: `preset=card`
   *
   * @param name the name of a preset
   * @example
   * medium.preset('card')
   */
  preset(name: string): Medium;
  /**
   * Chooses what the HTML shows: the file itself (`source`), its title, alt text or name (`text`), or
   * its `thumbnail`. It discards the actions before it, but keeps a link.
   *
   * In a URL: `display=thumbnail`
   *
   * @example
   * medium.display('thumbnail')
   */
  display(mode?: 'source' | 'text' | 'thumbnail'): Medium;
  /**
   * Chooses which thumbnail to use. `page` is a `.thumb` file next to the file, such as
   * `pan.mp4.thumb.jpg`. `media` is made from the file itself. `default` is the icon for the file type.
   *
   * In a URL: `thumbnail=default&display=thumbnail`
   *
   * @example
   * medium.thumbnail('default').display('thumbnail')
   */
  thumbnail(kind: 'page' | 'media' | 'default'): Medium;
  /**
   * Shows a thumbnail that links to the file. Actions before `link` apply to the linked file. Actions
   * after it apply to the thumbnail.
   *
   * In a URL: `link&cropZoom=120,80`
   *
   * @example
   * medium.link().cropZoom(120, 80)
   */
  link(): Medium;
  /**
   * Works like `link`, and adds `rel="lightbox"` for a lightbox script of your choice. A linked image is
   * scaled to fit inside `width` × `height`.
   *
   * In a URL: `lightbox=600,400&cropZoom=120,80`
   *
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   * @example
   * medium.lightbox(600, 400).cropZoom(120, 80)
   */
  lightbox(width?: number, height?: number): Medium;
  /**
   * Discards all actions before it. Default filters (the actions that a sidecar file or the
   * `media.types` setting adds) still apply.
   *
   * In a URL: `sepia&reset`
   *
   * @example
   * medium.sepia().reset()
   */
  reset(): Medium;
  /**
   * Adds a `srcset` with the widths that you choose. Write a list such as `[320,640]`, or a range as
   * `min,max,step`. The range does not include `max`, and `step` is 200 by default.
   *
   * In a URL: `derivatives=[320,640]`
   *
   * @example
   * medium.derivatives([320, 640])
   */
  derivatives(widths: readonly number[]): Medium;
  /**
   * Adds a `srcset` with the widths that you choose. Write a list such as `[320,640]`, or a range as
   * `min,max,step`. The range does not include `max`, and `step` is 200 by default.
   *
   * In a URL: `derivatives=320,1600,300`
   *
   * @example
   * medium.derivatives(320, 1600, 300)
   */
  derivatives(min: number, max: number, step?: number): Medium;
  /**
   * Adds a `srcset` with a standard set of widths, up to the image's own width.
   *
   * In a URL: `responsive`
   *
   * @example
   * medium.responsive()
   */
  responsive(on?: boolean | 0 | 1): Medium;
  /**
   * Sets the `sizes` attribute. It tells the browser how wide the image is on the page, so that it can
   * choose from the `srcset`.
   *
   * In a URL: `responsive&sizes=(max-width:40em)+100vw,+50vw`
   *
   * @param sizes text
   * @example
   * medium.responsive().sizes('(max-width:40em) 100vw, 50vw')
   */
  sizes(sizes: string): Medium;
  /**
   * Wraps the `<img>` in a `<picture>` element that offers AVIF and WebP versions first.
   *
   * In a URL: `picture`
   *
   * @example
   * medium.picture()
   */
  picture(on?: boolean | 0 | 1): Medium;
  /**
   * Shows a tiny blurred preview (`blur`) or the dominant colour (`color`) behind the `<img>` while it
   * loads. Gravure has to decode the image to make it.
   *
   * In a URL: `placeholder`
   *
   * @example
   * medium.placeholder()
   */
  placeholder(kind?: 'blur' | 'color' | 'colour'): Medium;
  /**
   * Adds CSS classes to the element.
   *
   * In a URL: `classes=wide,framed`
   *
   * @example
   * medium.classes('wide', 'framed')
   */
  classes(...names: (string | readonly string[])[]): Medium;
  /**
   * Sets the `id` attribute.
   *
   * In a URL: `id=hero`
   *
   * @param id text
   * @example
   * medium.id('hero')
   */
  id(id: string): Medium;
  /**
   * Sets an HTML attribute. Attributes that can run code or load a URL are not allowed.
   *
   * In a URL: `attribute=data-group,holiday`
   *
   * @param name an attribute name (not an event handler, a URL attribute or style)
   * @param value text
   * @example
   * medium.attribute('data-group', 'holiday')
   */
  attribute(name: string, value?: string | number): Medium;
  /**
   * Adds inline CSS. Only properties for float, display, size, margin, padding, border, colour, opacity,
   * filter and object fit are allowed.
   *
   * In a URL: `style=float:left`
   *
   * @param css CSS that does not position the element or load a URL
   * @example
   * medium.style('float:left')
   */
  style(css: string): Medium;
  /**
   * Sets the `loading` attribute, which tells the browser when to load the image. `auto` omits the
   * attribute. Without this action, the `images.defaults.loading` setting applies.
   *
   * In a URL: `loading=lazy`
   *
   * @example
   * medium.loading('lazy')
   */
  loading(value?: 'lazy' | 'eager' | 'auto'): Medium;
  /**
   * Sets the `decoding` attribute, which tells the browser how to decode the image. `auto` omits the
   * attribute. Without this action, the `images.defaults.decoding` setting applies.
   *
   * In a URL: `decoding=async`
   *
   * @example
   * medium.decoding('async')
   */
  decoding(value?: 'async' | 'sync' | 'auto'): Medium;
  /**
   * Sets the `fetchpriority` attribute, which tells the browser how urgent the image is. `auto` omits
   * the attribute. Without this action, the `images.defaults.fetchpriority` setting applies.
   *
   * In a URL: `fetchpriority=high`
   *
   * @example
   * medium.fetchpriority('high')
   */
  fetchpriority(value?: 'high' | 'low' | 'auto'): Medium;
  /**
   * Adds the image's real `width` and `height` attributes to the `<img>`, so that the page does not
   * shift while it loads. This is on by default (see the `images.cls.auto_sizes` setting).
   *
   * In a URL: `autoSizes=0`
   *
   * @example
   * medium.autoSizes(false)
   */
  autoSizes(on?: boolean | 0 | 1): Medium;
  /**
   * Adds the CSS variable `--aspect-ratio` (width / height) to the `style` attribute.
   *
   * In a URL: `aspectRatio`
   *
   * @example
   * medium.aspectRatio()
   */
  aspectRatio(on?: boolean | 0 | 1): Medium;
  /**
   * Divides the `width` and `height` attributes by `scale`. The browser then shows the same pixels in a
   * smaller area, which looks sharp on high-density screens.
   *
   * In a URL: `retinaScale=2`
   *
   * @param scale a number from 1 to 4
   * @example
   * medium.retinaScale(2)
   */
  retinaScale(scale: number): Medium;
  /**
   * Shows the controls of a video or audio player. This is on by default.
   *
   * In a URL: `controls=0`
   *
   * @example
   * medium.controls(false)
   */
  controls(on?: boolean | 0 | 1): Medium;
  /**
   * Starts playing automatically. Browsers allow this only together with `muted`.
   *
   * In a URL: `autoplay`
   *
   * @example
   * medium.autoplay()
   */
  autoplay(on?: boolean | 0 | 1): Medium;
  /**
   * Plays the video or audio again when it ends.
   *
   * In a URL: `loop`
   *
   * @example
   * medium.loop()
   */
  loop(on?: boolean | 0 | 1): Medium;
  /**
   * Turns the sound off.
   *
   * In a URL: `muted`
   *
   * @example
   * medium.muted()
   */
  muted(on?: boolean | 0 | 1): Medium;
  /**
   * Plays a video inside the page on phones, instead of in full screen.
   *
   * In a URL: `playsinline`
   *
   * @example
   * medium.playsinline()
   */
  playsinline(on?: boolean | 0 | 1): Medium;
  /**
   * Sets the `preload` attribute, which tells the browser how much to load before playback starts.
   *
   * In a URL: `preload=metadata`
   *
   * @example
   * medium.preload('metadata')
   */
  preload(value?: 'auto' | 'metadata' | 'none'): Medium;
  /**
   * Hides some of the player's controls: download, full screen or remote playback.
   *
   * In a URL: `controlsList=nodownload-nofullscreen`
   *
   * @example
   * medium.controlsList('nodownload-nofullscreen')
   */
  controlsList(...list: ('nodownload' | 'nofullscreen' | 'noremoteplayback' | `${string}-${string}`)[]): Medium;
  /**
   * Sets the image that a video shows before it plays. `0` turns off the automatic poster.
   *
   * In a URL: `poster=lake.jpg`
   *
   * @param file a path, a stream address or an http(s) URL
   * @example
   * medium.poster('lake.jpg')
   */
  poster(file: string): Medium;
}
