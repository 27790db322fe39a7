<?php

declare(strict_types=1);

namespace Gravure\Grav;

use Gravure\Actions;

/**
 * Collects the actions on an image, and predicts the size of the result. It mirrors the origin's planner.
 *
 * @internal
 */
final class Recipe
{
    /** The actions whose effect on the size only the origin can determine. */
    private const UNFORESEEN = ['trim', 'preset', 'dpr', 'atWidth', 'enlarge'];

    /** @var array<array{string, string}> */
    public array $actions = [];
    /** How many source pixels there are for each pixel of the result so far, along one side. */
    private float $detail = 1.0;
    /** @var int[] */
    private array $widths = [];

    /**
     * @param ?array{int, int} $size the size in 1x pixels, after EXIF orientation; null once it is unknown
     * @param float $densest the width of the highest-density file, as a multiple of that width
     */
    public function __construct(public ?array $size, private float $densest = 1.0)
    {
    }

    /**
     * Adds an action, or returns false if the origin cannot run it. `$written` is false for a default filter: the
     * origin applies those itself, so they stay out of the URL.
     */
    public function add(string $name, array $arguments, bool $written = true): bool
    {
        $action = Actions::named($name);
        // In Markdown, Grav passes the argument 1 to an action that has none.
        $text = $action && !$action['params'] ? '' : Actions::text($arguments);
        if (!$action || !$action['pixels'] || !Actions::accepts($name, $text) || !$this->follow($action['name'], explode(',', $text))) {
            return false;
        }
        if ($written) {
            $this->actions[] = [$action['name'], $text];
        }
        return true;
    }

    /** @param int[] $widths */
    public function derive(array $widths): void
    {
        $this->widths = array_map('intval', $widths);
    }

    /** True if the image was scaled down, and no other widths were requested. */
    public function hasOneSize(): bool
    {
        return $this->detail > 1 && !$this->widths;
    }

    /** @return array<int, array> the actions of each candidate, by width; empty if there is only one candidate */
    public function srcset(): array
    {
        if (!$this->size) {
            return [];
        }
        [$own, $density] = [$this->size[0], (int) round($this->densest)];
        $most = (int) floor($own * max(1, $this->detail * $this->densest) + 1e-6);
        $widths = $this->widths;
        for ($times = 2; $times <= $density; $times++) {
            // An `@2x` file with an odd width is one pixel narrower than twice its rounded 1x width.
            $widths[] = $own * $times - $most <= $density ? min($own * $times, $most) : $own * $times;
        }
        $candidates = [$own => $this->actions];
        foreach ($widths as $width) {
            if ($width >= 1 && $width <= $most) {
                $candidates[$width] ??= [...$this->actions, ['atWidth', (string) $width]];
            }
        }
        ksort($candidates);
        return count($candidates) > 1 ? $candidates : [];
    }

    /** Updates the size for one action. Returns false if the arguments are invalid. */
    private function follow(string $name, array $parts): bool
    {
        [$a, $b, $c, $d] = array_map(static fn ($part): ?int => is_numeric($part) ? (int) floor($part + 0.5) : null, $parts + array_fill(0, 4, ''));
        $percent = str_ends_with(trim($parts[0]), '%') ? (float) $parts[0] / 100 : null;
        if (($name === 'resize' || $name === 'cropResize') && ($percent ? $b !== null : !$a && !$b)) {
            return false;
        }
        if (!$this->size || in_array($name, self::UNFORESEEN, true)) {
            $this->size = null;
            return true;
        }
        [$width, $height] = $this->size;
        switch ($name) {
            case 'resize':
            case 'cropResize':
                [$a, $b] = $percent ? $this->scaled($percent) : [$a, $b];
                $this->resize($percent && $a <= $width ? [$a, $b] : $this->scaled(min(($a ?? INF) / $width, ($b ?? INF) / $height, 1)));
                $this->size = $name === 'resize' && $a && $b ? [$a, $b] : $this->size;
                break;
            case 'forceResize':
                $this->resize([$a, $b]);
                break;
            case 'cropZoom':
            case 'cropFace':
                $this->resize($this->scaled(max($a / $width, $b / $height)));
                $this->size = [$a, $b];
                break;
            case 'crop':
                $size = [min($width, $a + $c) - max(0, $a), min($height, $b + $d) - max(0, $b)];
                if (min($size) < 1) {
                    return false;
                }
                $this->size = $size;
                break;
            case 'ratio':
                [$across, $down] = array_map('floatval', preg_split('~[:/]~', $parts[0])) + [1 => 1.0];
                if ($across <= 0 || $down <= 0) {
                    return false;
                }
                $this->size = [min($width, $this->scaled($across / $down)[1]), min($height, $this->scaled($down / $across)[0])];
                break;
            case 'pad':
                $this->size = [$width + ($b ?? $a) + ($d ?? $b ?? $a), $height + $a + ($c ?? $a)];
                break;
            case 'rotate':
                [$cos, $sin] = [abs(cos(deg2rad((float) $parts[0]))), abs(sin(deg2rad((float) $parts[0])))];
                $this->size = [(int) ceil($width * $cos + $height * $sin - 1e-6), (int) ceil($width * $sin + $height * $cos - 1e-6)];
                break;
        }
        return true;
    }

    private function scaled(float $factor): array
    {
        return array_map(static fn (int $side): int => (int) max(1, floor($side * $factor + 0.5)), $this->size);
    }

    private function resize(array $to): void
    {
        [$across, $down] = [$this->size[0] / $to[0], $this->size[1] / $to[1]];
        $this->detail *= abs($this->size[1] / $across - $to[1]) < 1 ? $across : min($across, $down);
        $this->size = $to;
    }
}
