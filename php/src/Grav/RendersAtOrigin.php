<?php

namespace Gravure\Grav;

use Grav\Common\Grav;
use Gravure\Actions;

/**
 * Makes a Grav image class record its actions, and return URLs of the origin.
 * At the first call that the origin cannot handle, the recorded calls are replayed. Grav then renders until a reset.
 *
 * @internal
 */
trait RendersAtOrigin
{
    private ?Recipe $recipe = null;
    /** The recorded method calls, to replay if Grav has to render. */
    private array $calls = [];
    /** True while Grav renders the image itself. */
    private bool $local = false;
    /** True during `addFrame`. */
    private bool $framing = false;
    private bool $hasOwnSizes = false;

    public function reset()
    {
        if ($this->local) {
            $this->alternatives = [];
        }
        [$this->recipe, $this->calls, $this->local, $this->image] = [null, [], $this->framing, null];
        $this->medium_querystring = [];
        return parent::reset();
    }

    #[\ReturnTypeWillChange]
    public function __clone()
    {
        $this->recipe = $this->recipe ? clone $this->recipe : null;
        parent::__clone();
    }

    #[\ReturnTypeWillChange]
    public function __call($method, $args)
    {
        $isAction = in_array($method, static::$magic_actions, true) || (Actions::named($method)['pixels'] ?? false);
        return $isAction && $this->noted('__call', [$method, $args], $method, $args) ? $this : parent::__call($method, $args);
    }

    public function quality($quality = null)
    {
        return $quality && $this->noted('quality', [$quality], 'quality', [$quality]) ? $this : parent::quality($quality);
    }

    public function format($format)
    {
        return $format === 'guess' || $this->noted('format', [$format], 'format', [$format]) ? $this : parent::format($format);
    }

    public function cache()
    {
        return $this->recipe() ? $this : parent::cache();
    }

    public function watermark($image = null, $position = null, $scale = null)
    {
        $arguments = [$image === '1' ? null : $image, $position, $scale];
        if (!Origin::hasWatermark((string) ($arguments[0] ?? Grav::instance()['config']->get('system.images.watermark.image')))) {
            $this->leaveToGrav();
        }
        return $this->noted('watermark', func_get_args(), 'watermark', $arguments) ? $this : parent::watermark(...func_get_args());
    }

    public function derivatives($min_width, $max_width = 2500, $step = 200)
    {
        if (!$this->recipe()) {
            return parent::derivatives(...func_get_args());
        }
        $this->calls[] = ['derivatives', func_get_args()];
        $widths = func_num_args() === 1 ? (array) $min_width : [];
        for ($width = (int) $min_width; func_num_args() > 1 && $width < $max_width && count($widths) < 64; $width += max(1, (int) $step)) {
            $widths[] = $width;
        }
        $this->recipe->derive($widths);
        return $this;
    }

    public function higherQualityAlternative()
    {
        $density = array_key_last(Origin::filesOf($this->get('filepath')));
        return $density > 1 && $this->recipe() ? (clone $this)->__call('dpr', [$density]) : parent::higherQualityAlternative();
    }

    public function width($value = 'auto')
    {
        return parent::width((!$value || $value === 'auto' ? $this->recipe()?->size[0] ?? null : null) ?? $value);
    }

    public function height($value = 'auto')
    {
        return parent::height((!$value || $value === 'auto' ? $this->recipe()?->size[1] ?? null : null) ?? $value);
    }

    /** A caller that needs the result as a local file makes Grav render it. */
    public function path($reset = true)
    {
        if ($this->calls) {
            $this->leaveToGrav();
        }
        return parent::path($reset);
    }

    public function url($reset = true)
    {
        if (!$this->recipe()) {
            return parent::url($reset);
        }
        $url = Origin::url($this->get('filepath'), $this->recipe->actions) . $this->urlHash();
        if ($reset) {
            $this->reset();
        }
        return $url;
    }

    public function srcset($reset = true)
    {
        if (!$this->recipe()) {
            return parent::srcset($reset);
        }
        $candidates = [];
        foreach ($this->recipe->srcset() as $width => $actions) {
            $candidates[] = str_replace(',', '%2C', Origin::url($this->get('filepath'), $actions)) . " {$width}w";
        }
        if ($reset) {
            $this->reset();
        }
        return implode(', ', $candidates);
    }

    public function sizes($sizes = null)
    {
        $this->hasOwnSizes = $this->hasOwnSizes || $sizes;
        return parent::sizes($sizes);
    }

    public function sourceParsedownElement(array $attributes, $reset = true)
    {
        $size = $this->recipe()?->size;
        $isFixed = $size && !$this->hasOwnSizes && $this->recipe->hasOneSize();
        if ($size && $this->auto_sizes && !isset($attributes['width']) && !isset($attributes['height'])) {
            $scale = max(1, $this->retina_scale);
            $attributes += ['width' => (int) round($size[0] / $scale), 'height' => (int) round($size[1] / $scale)];
            if ($this->aspect_ratio) {
                $attributes['style'] = ($attributes['style'] ?? '') . "--aspect-ratio: $size[0]/$size[1];";
            }
        }
        // Turn off Grav's `auto_sizes`, which would use the size of the last file that Grav rendered for this medium.
        $this->auto_sizes = $this->auto_sizes && !$this->recipe();
        $element = parent::sourceParsedownElement($attributes, $reset);
        // With Grav's default `sizes` of `100vw`, a thumbnail with an `@2x` file would be as wide as the window.
        if ($isFixed && isset($element['attributes']['sizes'])) {
            $element['attributes']['sizes'] = "(max-width: $size[0]px) 100vw, $size[0]px";
        }
        return $element;
    }

    public function addFrame(int $border = 10, string $color = '0x000000')
    {
        $this->leaveToGrav();
        // Grav's `addFrame` resets the medium, and Grav must remain the renderer after that reset.
        $this->framing = true;
        parent::addFrame($border, $color);
        $this->framing = false;
        return $this;
    }

    protected function createThumbnail($thumb)
    {
        $plain = parent::createThumbnail($thumb);
        return $plain ? new OriginThumbnail(['image' => $thumb === $this->get('filepath') ? $this->get('image') : $plain->get('image')] + $plain->toArray()) : null;
    }

    /** The current recipe. Null if Grav renders the image. */
    private function recipe(): ?Recipe
    {
        if ($this->local || $this->recipe || !Origin::pathOf((string) $this->get('filepath'))) {
            return $this->recipe;
        }
        $this->recipe = Origin::recipeFor($this->get('filepath'));
        foreach ((array) $this->get('image.filters.default') as $filter) {
            $arguments = array_values((array) $filter);
            if (!$this->recipe->add((string) array_shift($arguments), $arguments, false)) {
                $this->recipe->size = null;
            }
        }
        return $this->recipe;
    }

    /**
     * Records a call, and returns true if the origin can run it. Otherwise the earlier calls are replayed in Grav, and
     * the caller must forward this call too.
     */
    private function noted(string $method, array $given, string $action, array $arguments): bool
    {
        $isPlain = !array_filter($arguments, static fn ($each): bool => is_object($each) || is_array($each));
        if ($isPlain && $this->recipe()?->add($action, $arguments)) {
            $this->calls[] = [$method, $given];
            return true;
        }
        $this->leaveToGrav();
        return false;
    }

    /** Switches to rendering in Grav, and replays the recorded calls. */
    private function leaveToGrav(): void
    {
        [$calls, $this->calls, $this->recipe, $wasLocal, $this->local] = [$this->calls, [], null, $this->local, true];
        $density = preg_match('/@([2-4])x\.\w+$/', (string) $this->get('filepath'), $match) ? (int) $match[1] : 1;
        if (!$wasLocal && $density > 1) {
            parent::__call('resize', [(int) $this->get('width'), (int) $this->get('height')]);
        }
        foreach ($calls as [$method, $arguments]) {
            $this->$method(...$arguments);
        }
    }
}
