// Generated from the action definitions by `npm run generate`.

export interface ActionMethods<Medium> {
  /**
   * Fits the image inside a box without enlarging it, and puts it on a canvas of exactly that size: at the sides named, or else in the centre. One side alone keeps the ratio.
   * In a URL: `resize=240,240,0x223355`
   */
  resize(
    width: number | `${number}%`,
    height?: number,
    background?: string,
    x?: 'left' | 'center' | 'right',
    y?: 'top' | 'center' | 'bottom',
  ): Medium;
  /**
   * Fits the image inside a box without enlarging it, and puts it on a canvas of exactly that size: at the sides named, or else in the centre. One side alone keeps the ratio.
   * In a URL: `resize=240,240,0x223355`
   */
  resize(width: null, height: number): Medium;
  /**
   * Fits the image inside a box, with no canvas. It enlarges only after `enlarge`.
   * In a URL: `cropResize=160,160`
   */
  cropResize(width: number, height?: number): Medium;
  /**
   * Fits the image inside a box, with no canvas. It enlarges only after `enlarge`.
   * In a URL: `cropResize=160,160`
   */
  cropResize(width: null, height: number): Medium;
  /**
   * Stretches the image to exactly this size.
   * In a URL: `forceResize=140,200`
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   */
  forceResize(width: number, height: number): Medium;
  /**
   * Covers a box, enlarging if need be, and cuts to exactly that size: at the sides named, or else around the `focus` or the centre.
   * In a URL: `cropZoom=180,180`
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   * @param background a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
   */
  cropZoom(
    width: number,
    height: number,
    background?: string,
    x?: 'left' | 'center' | 'right',
    y?: 'top' | 'center' | 'bottom',
  ): Medium;
  /**
   * Covers a box, enlarging if need be, and cuts to exactly that size: at the sides named, or else around the `focus` or the centre.
   * In a URL: `cropZoom=180,180`
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   * @param background a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
   */
  zoomCrop(
    width: number,
    height: number,
    background?: string,
    x?: 'left' | 'center' | 'right',
    y?: 'top' | 'center' | 'bottom',
  ): Medium;
  /**
   * Frames the largest face at exactly this size, with `padding` times its width on each side. With no face it is `cropZoom` around the focal point, or else under `focus=auto`.
   * In a URL: `cropFace=160,160`
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   * @param padding a number from 0 to 10
   */
  cropFace(width: number, height: number, padding?: number): Medium;
  /**
   * Cuts out a rectangle, clipped to the image.
   * In a URL: `crop=150,30,130,110`
   * @param x a whole number from -1000000 to 1000000
   * @param y a whole number from -1000000 to 1000000
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   */
  crop(x: number, y: number, width: number, height: number): Medium;
  /**
   * Cuts out the largest part of this shape, around the `focus` or the centre.
   * In a URL: `ratio=1:1`
   * @param shape a shape such as 16:9 or 1.5
   */
  ratio(shape: string | number): Medium;
  /**
   * Turns the image counter-clockwise. The canvas grows to hold it.
   * In a URL: `rotate=15`
   * @param degrees a number from -3600 to 3600
   * @param background a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
   */
  rotate(degrees: number, background?: string): Medium;
  /**
   * Mirrors the image top to bottom, left to right, or both.
   * In a URL: `flip=0,1`
   */
  flip(vertical: boolean | 0 | 1, horizontal: boolean | 0 | 1): Medium;
  /**
   * Lets the `resize` and `cropResize` after it, and `dpr`, make the image larger than its source.
   * In a URL: `crop=180,50,70,50&enlarge&cropResize=280`
   */
  enlarge(on?: boolean | 0 | 1): Medium;
  /**
   * Cuts away a border that has the colour of the top left pixel. Markup cannot know the size that is left.
   * In a URL: `pad=40&trim`
   * @param tolerance a whole number from 0 to 255
   */
  trim(tolerance?: number): Medium;
  /**
   * Adds a margin, with one to four lengths in the order of CSS. Follow it with `background` for a colour.
   * In a URL: `pad=12,36&background=gold`
   * @param top a whole number from 0 to 10000
   * @param right a whole number from 0 to 10000
   * @param bottom a whole number from 0 to 10000
   * @param left a whole number from 0 to 10000
   */
  pad(top: number, right?: number, bottom?: number, left?: number): Medium;
  /**
   * Adds a value to every channel.
   * In a URL: `brightness=60`
   * @param value a number from -255 to 255
   */
  brightness(value: number): Medium;
  /**
   * Changes the contrast. As in Grav, a negative value is stronger.
   * In a URL: `contrast=-35`
   * @param value a number from -100 to 100
   */
  contrast(value: number): Medium;
  /**
   * Adds a value to each channel.
   * In a URL: `colorize=-40,20,80`
   * @param red a number from -255 to 255
   * @param green a number from -255 to 255
   * @param blue a number from -255 to 255
   */
  colorize(red: number, green: number, blue: number): Medium;
  /**
   * Inverts the colours.
   * In a URL: `negate`
   */
  negate(): Medium;
  /**
   * Removes all colour: 0.299 R + 0.587 G + 0.114 B.
   * In a URL: `grayscale`
   */
  grayscale(): Medium;
  /**
   * Tones the image brown: `grayscale`, then `colorize=100,50,0`.
   * In a URL: `sepia`
   */
  sepia(): Medium;
  /**
   * Multiplies the saturation: 0 is grey and 1 changes nothing.
   * In a URL: `saturation=1.8`
   * @param factor a number from 0 to 10
   */
  saturation(factor: number): Medium;
  /**
   * Turns every hue around the colour wheel, like `hue-rotate()` in CSS.
   * In a URL: `hue=140`
   * @param degrees a number from -360 to 360
   */
  hue(degrees: number): Medium;
  /**
   * Lightens the mid-tones above 1, and darkens them below.
   * In a URL: `gamma=1.8`
   * @param value a number from 0.1 to 10
   */
  gamma(value: number): Medium;
  /**
   * Stretches the tones to fill the range from black to white.
   * In a URL: `contrast=40&normalize`
   */
  normalize(): Medium;
  /**
   * Stretches the tones to fill the range from black to white.
   * In a URL: `contrast=40&normalize`
   */
  normalise(): Medium;
  /**
   * Keeps the light and shade, and gives everything the hue of one colour.
   * In a URL: `tint=teal`
   * @param colour a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
   */
  tint(colour: string): Medium;
  /**
   * Makes white what is at least this light, and black the rest.
   * In a URL: `threshold=110`
   * @param level a whole number from 0 to 255
   */
  threshold(level?: number): Medium;
  /**
   * Sharpens strongly, with a 3×3 kernel.
   * In a URL: `sharp`
   */
  sharp(): Medium;
  /**
   * Averages each pixel, at this weight, with its eight neighbours.
   * In a URL: `smooth=1`
   * @param weight a number from -10 to 10
   */
  smooth(weight: number): Medium;
  /**
   * Draws the edges on grey.
   * In a URL: `edge`
   */
  edge(): Medium;
  /**
   * Turns the image into a grey relief.
   * In a URL: `emboss`
   */
  emboss(): Medium;
  /**
   * Blurs by Grav's factor: each step up doubles the radius, and 0 changes nothing.
   * In a URL: `gaussianBlur=2`
   * @param factor a number from 0 to 8
   */
  gaussianBlur(factor?: number): Medium;
  /**
   * Blurs by the standard deviation of the Gaussian, in pixels.
   * In a URL: `blur=1.5`
   * @param sigma a number from 0.3 to 256
   */
  blur(sigma: number): Medium;
  /**
   * Sharpens gently, with an unsharp mask on the lightness.
   * In a URL: `unsharp=2`
   * @param sigma a number from 0.3 to 10
   */
  unsharp(sigma?: number): Medium;
  /**
   * Removes specks by taking the median of a square of pixels.
   * In a URL: `median=7`
   * @param size a whole number from 1 to 15
   */
  median(size?: number): Medium;
  /**
   * Replaces each square of this size by its mean colour.
   * In a URL: `pixelate=12`
   * @param size a whole number from 1 to 1000
   */
  pixelate(size: number): Medium;
  /**
   * Lays an image over this one, fitted in a box of that share of the current size. The defaults are `images.watermark`.
   * In a URL: `watermark=image://mark.png,bottom-right,35`
   * @param file a path or a stream address
   * @param percent a number from 1 to 100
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
   * Writes a line of text on the image. Its size is a percentage of the height; it shrinks to fit the width.
   * In a URL: `text=Dusk, by the lake,bottom-center,9`
   * @param text text of up to 200 characters
   * @param size a number from 1 to 100
   * @param colour a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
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
   * Puts a colour behind whatever is transparent so far, margins from `pad` and `resize` included.
   * In a URL: `round=60&background=tomato`
   * @param colour a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)
   */
  background(colour: string): Medium;
  /**
   * Makes the image see-through: 0 is invisible and 1 changes nothing. In a JPEG it fades to white.
   * In a URL: `opacity=0.5`
   * @param factor a number from 0 to 1
   */
  opacity(factor: number): Medium;
  /**
   * Rounds the corners by a radius in pixels. `max` makes a circle of a square.
   * In a URL: `cropZoom=180,180&round=max&format=png`
   * @param radius a whole number from 0 to 10000, or max
   */
  round(radius: number | 'max'): Medium;
  /**
   * Sets the quality of JPEG, WebP and AVIF. `auto` takes the lowest that reaches `images.quality_score`.
   * In a URL: `quality=10`
   * @param quality a whole number from 0 to 100, or auto
   */
  quality(quality: number | 'auto'): Medium;
  /**
   * Sets the file format. `auto` takes AVIF, else WebP, else the source's kind, by `Accept`. `mp4` is for animations and needs ffmpeg.
   * In a URL: `format=webp`
   */
  format(format: 'jpg' | 'png' | 'webp' | 'avif' | 'gif' | 'mp4' | 'auto' | 'jpeg'): Medium;
  /**
   * Lowers the quality just enough for the file to fit in this many bytes. A PNG or GIF gets 256, 16, 4 or 2 colours instead, and an MP4 is only checked.
   * In a URL: `maxBytes=2500`
   * @param bytes a whole number from 1 to 1000000000
   */
  maxBytes(bytes: number): Medium;
  /**
   * Encodes WebP or AVIF without loss. Where no format is named, a JPEG becomes a PNG.
   * In a URL: `format=webp&lossless`
   */
  lossless(on?: boolean | 0 | 1): Medium;
  /**
   * Keeps the colours of a JPEG or AVIF at full resolution (`444`) or at half (`420`). `auto` is `444`, except for a JPEG below quality 90.
   * In a URL: `quality=60&chroma=444`
   */
  chroma(subsampling: 420 | 444 | 'auto'): Medium;
  /**
   * Limits a PNG or GIF to a palette of 2, 4, 16 or 256 colours: the next of these at or above the number.
   * In a URL: `format=png&palette=16`
   * @param colours a whole number from 2 to 256
   */
  palette(colours?: number): Medium;
  /**
   * Trades time for bytes in WebP (up to 6), AVIF (up to 9) and JPEG (up to 1). The defaults are `images.effort`.
   * In a URL: `format=avif&effort=4`
   * @param effort a whole number from 0 to 9
   */
  effort(effort: number): Medium;
  /**
   * Makes a JPEG progressive or a PNG interlaced, if it is encoded at all.
   * In a URL: `quality=80&enableProgressive`
   */
  enableProgressive(on?: boolean | 0 | 1): Medium;
  /**
   * Encodes the image upright. Every other pixel action does that too.
   * In a URL: `fixOrientation`
   */
  fixOrientation(on?: boolean | 0 | 1): Medium;
  /**
   * Serves the original bytes through the cache.
   * In a URL: `cache`
   */
  cache(on?: boolean | 0 | 1): Medium;
  /**
   * Makes the result this many times as large. Without an exact box or `enlarge`, it stops at the detail that the source has.
   * In a URL: `cropZoom=120,80&dpr=2`
   * @param ratio a number from 1 to 4
   */
  dpr(ratio: number): Medium;
  /**
   * Makes the same result at exactly this width. Srcset candidates are written with it.
   * In a URL: `cropZoom=300,100&atWidth=150`
   * @param width a number of pixels, 1 or more
   */
  atWidth(width: number): Medium;
  /**
   * Sets what `cropZoom` and `ratio` keep in view: a point, in fractions of the upright image. `faces` keeps as many whole faces as fit. `auto` keeps faces where it can find some, and else what stands out.
   * In a URL: `focus=0.9,0.5&cropZoom=120,200`
   */
  focus(x: number, y: number): Medium;
  /**
   * Sets what `cropZoom` and `ratio` keep in view: a point, in fractions of the upright image. `faces` keeps as many whole faces as fit. `auto` keeps faces where it can find some, and else what stands out.
   * In a URL: `focus=0.9,0.5&cropZoom=120,200`
   */
  focus(x: 'auto' | 'faces'): Medium;
  /**
   * Chooses how every resize resamples.
   * In a URL: `crop=190,55,40,30&forceResize=280,210&kernel=nearest`
   */
  kernel(kernel: 'lanczos3' | 'lanczos2' | 'mitchell' | 'cubic' | 'linear' | 'nearest'): Medium;
  /**
   * Takes the image at this second of a video. Needs ffmpeg.
   * In a URL: `frame=0.5`
   * @param seconds a number from 0 to 360000
   */
  frame(seconds?: number): Medium;
  /**
   * Takes a page of a PDF as an image, 2000 pixels on its longer side. Needs pdftoppm.
   * In a URL: `page=2`
   * @param number a whole number from 1 to 100000
   */
  page(number?: number): Medium;
  /**
   * Has the browser save the result, under this name or the source's, with the result's extension.
   * In a URL: `download=holiday`
   * @param name a file name
   */
  download(name?: string): Medium;
  /**
   * Applies the actions that the configuration lists under this name in `presets`.
   * In a URL: `preset=card`
   * @param name the name of a preset
   */
  preset(name: string): Medium;
  /**
   * Shows the medium itself, its text or its thumbnail, and drops the actions so far, except a link.
   * In a URL: `display=thumbnail`
   */
  display(mode?: 'source' | 'text' | 'thumbnail'): Medium;
  /**
   * Chooses the thumbnail: the `.thumb` file beside the medium, the medium itself, or the icon of its type.
   * In a URL: `thumbnail=default&display=thumbnail`
   */
  thumbnail(kind: 'page' | 'media' | 'default'): Medium;
  /**
   * Makes a link. The actions before it go to the target, and those after it to the thumbnail that is shown.
   * In a URL: `link&cropZoom=120,80`
   */
  link(): Medium;
  /**
   * Makes a link with `rel="lightbox"` for a script of your choice. An image is fitted inside the size given.
   * In a URL: `lightbox=600,400&cropZoom=120,80`
   * @param width a number of pixels, 1 or more
   * @param height a number of pixels, 1 or more
   */
  lightbox(width?: number, height?: number): Medium;
  /**
   * Drops all actions so far. Default filters stay.
   * In a URL: `sepia&reset`
   */
  reset(): Medium;
  /**
   * Adds a srcset: the widths in a list, or every `step` (200) from `min` to below `max`.
   * In a URL: `derivatives=[320,640]`
   */
  derivatives(widths: readonly number[]): Medium;
  /**
   * Adds a srcset: the widths in a list, or every `step` (200) from `min` to below `max`.
   * In a URL: `derivatives=[320,640]`
   */
  derivatives(min: number, max: number, step?: number): Medium;
  /**
   * Adds a srcset with a ladder of widths up to the image's own.
   * In a URL: `responsive`
   */
  responsive(on?: boolean | 0 | 1): Medium;
  /**
   * Says how wide the image is laid out, so that the browser can choose from the srcset.
   * In a URL: `responsive&sizes=(max-width:40em)+100vw,+50vw`
   * @param sizes text
   */
  sizes(sizes: string): Medium;
  /**
   * Wraps the `<img>` in a `<picture>` that offers AVIF and WebP first.
   * In a URL: `picture`
   */
  picture(on?: boolean | 0 | 1): Medium;
  /**
   * Puts a tiny preview, or the dominant colour, behind the `<img>` while it loads. It needs pixels.
   * In a URL: `placeholder`
   */
  placeholder(kind?: 'blur' | 'color' | 'colour'): Medium;
  /**
   * Adds CSS classes.
   * In a URL: `classes=wide,framed`
   */
  classes(...names: (string | readonly string[])[]): Medium;
  /**
   * Sets the `id` attribute.
   * In a URL: `id=hero`
   * @param id text
   */
  id(id: string): Medium;
  /**
   * Sets any attribute that neither runs nor loads anything.
   * In a URL: `attribute=data-group,holiday`
   * @param name an attribute that is no event handler and holds no URL or style
   * @param value text
   */
  attribute(name: string, value?: string | number): Medium;
  /**
   * Adds inline CSS for float, display, size, margin, padding, border, colour, opacity, filter and object fit.
   * In a URL: `style=float:left`
   * @param css CSS that neither positions nor loads anything
   */
  style(css: string): Medium;
  /**
   * Says when the browser loads the image. `auto` leaves the attribute out. The default is `images.defaults.loading`.
   * In a URL: `loading=lazy`
   */
  loading(value?: 'lazy' | 'eager' | 'auto'): Medium;
  /**
   * Says how the browser decodes the image. `auto` leaves the attribute out. The default is `images.defaults.decoding`.
   * In a URL: `decoding=async`
   */
  decoding(value?: 'async' | 'sync' | 'auto'): Medium;
  /**
   * Says how urgent the image is. `auto` leaves the attribute out. The default is `images.defaults.fetchpriority`.
   * In a URL: `fetchpriority=high`
   */
  fetchpriority(value?: 'high' | 'low' | 'auto'): Medium;
  /**
   * Gives an `<img>` its true `width` and `height`. On by default (`images.cls.auto_sizes`).
   * In a URL: `autoSizes=0`
   */
  autoSizes(on?: boolean | 0 | 1): Medium;
  /**
   * Writes the ratio of width to height into the style, as the CSS variable `--aspect-ratio`.
   * In a URL: `aspectRatio`
   */
  aspectRatio(on?: boolean | 0 | 1): Medium;
  /**
   * Divides the stated `width` and `height`, so that the image is shown at a higher density.
   * In a URL: `retinaScale=2`
   * @param scale a number from 1 to 4
   */
  retinaScale(scale: number): Medium;
  /**
   * Shows the player's controls. On by default.
   * In a URL: `controls=0`
   */
  controls(on?: boolean | 0 | 1): Medium;
  /**
   * Starts playing at once. Browsers allow that only with `muted`.
   * In a URL: `autoplay`
   */
  autoplay(on?: boolean | 0 | 1): Medium;
  /**
   * Starts again at the end.
   * In a URL: `loop`
   */
  loop(on?: boolean | 0 | 1): Medium;
  /**
   * Turns the sound off.
   * In a URL: `muted`
   */
  muted(on?: boolean | 0 | 1): Medium;
  /**
   * Keeps a video inside the page on a phone.
   * In a URL: `playsinline`
   */
  playsinline(on?: boolean | 0 | 1): Medium;
  /**
   * Says how much the browser loads before playing.
   * In a URL: `preload=metadata`
   */
  preload(value?: 'auto' | 'metadata' | 'none'): Medium;
  /**
   * Hides some of the controls.
   * In a URL: `controlsList=nodownload-nofullscreen`
   */
  controlsList(...list: ('nodownload' | 'nofullscreen' | 'noremoteplayback' | `${string}-${string}`)[]): Medium;
  /**
   * Names the image that a video shows before it plays. `0` turns the automatic one off.
   * In a URL: `poster=lake.jpg`
   * @param file a path, a stream address or an http(s) URL
   */
  poster(file: string): Medium;
}
