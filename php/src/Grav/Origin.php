<?php

declare(strict_types=1);

namespace Gravure\Grav;

use Grav\Common\Grav;
use Gravure\Actions;
use Gravure\Client;

/**
 * Finds a local picture at the origin, whose root is Grav's `user/` folder. Media are cached, so they hold no client.
 *
 * @internal
 */
final class Origin
{
    public static Client $client;

    /** The path of a file's whole set of densities, if the origin serves it. */
    public static function pathOf(string $file): ?string
    {
        $locator = Grav::instance()['locator'];
        $file = $locator->isStream($file) ? (string) $locator->findResource($file) : $file;
        $user = rtrim(USER_DIR, '/');
        $inner = str_starts_with($file, "$user/") ? substr($file, strlen($user)) : '';
        $isServed = preg_match('~^/(pages|images|themes)/[^\x00-\x1f\\\\]*$~u', $inner) && !preg_match('~/\.|^/themes/[^/]+/templates/~', $inner);
        return $isServed ? '/user' . self::plainName($inner) : null;
    }

    public static function plainName(string $file): string
    {
        return preg_replace('/@[2-4]x(?=\.\w+$)/', '', $file);
    }

    /** @return array<int, string> the files of a set by rising density */
    public static function filesOf(string $file): array
    {
        $plain = self::plainName($file);
        $denser = static fn (int $density): string => preg_replace('/(?=\.\w+$)/', "@{$density}x", $plain, 1);
        return array_filter([1 => $plain, 2 => $denser(2), 3 => $denser(3), 4 => $denser(4)], 'is_file');
    }

    public static function recipeFor(string $file): Recipe
    {
        $files = self::filesOf($file);
        $least = $files ? self::uprightSize(reset($files)) : null;
        if (!$least) {
            return new Recipe(null);
        }
        $size = array_map(static fn (int $side): int => (int) max(1, round($side / array_key_first($files))), $least);
        $densest = count($files) > 1 ? self::uprightSize(end($files)) : $least;
        return new Recipe($size, ($densest ?? $size)[0] / $size[0]);
    }

    /** `v` is not the origin's own version, but it gives a changed file another URL. */
    public static function url(string $file, array $actions): string
    {
        $path = self::pathOf($file);
        // The origin may hold a page's media private, and a stream address is signed even without actions.
        if (Grav::instance()['config']->get('plugins.login.protect_protected_page_media')) {
            $path = preg_replace('~^/user/pages/~', 'page://', $path);
        }
        $url = self::$client->url($path, Actions::query($actions));
        return $url . (str_contains($url, '?') ? '&' : '?') . 'v=' . sprintf('%012x', filemtime($file));
    }

    private static function uprightSize(string $file): ?array
    {
        $info = @getimagesize($file, $blocks);
        if (!$info) {
            return null;
        }
        // The orientation's entry, with a value of 5 to 8, in either byte order. PHP's exif extension may be absent.
        $exif = $blocks['APP1'] ?? '';
        $isLittle = substr($exif, 6, 2) === 'II';
        $first = strlen($exif) >= 14 ? 6 + unpack($isLittle ? 'V' : 'N', $exif, 10)[1] : PHP_INT_MAX - 2;
        $count = strlen($exif) >= $first + 2 ? unpack($isLittle ? 'v' : 'n', $exif, $first)[1] : 0;
        $turned = $isLittle ? '/^\x12\x01.{6}[\x05-\x08]\x00/s' : '/^\x01\x12.{6}\x00[\x05-\x08]/s';
        $entries = $count ? str_split(substr($exif, $first + 2, 12 * $count), 12) : [];
        return preg_grep($turned, $entries) ? [$info[1], $info[0]] : [$info[0], $info[1]];
    }
}
