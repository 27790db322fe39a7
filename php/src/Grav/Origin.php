<?php

declare(strict_types=1);

namespace Gravure\Grav;

use Grav\Common\Grav;
use Gravure\Actions;
use Gravure\Client;

/**
 * Maps local image files to URLs of the origin, whose root is Grav's `user/` folder.
 * The state is static, because Grav caches media objects, and so they must not hold the client.
 *
 * @internal
 */
final class Origin
{
    /** A regular expression for the folders that the origin serves. */
    private const SERVED = '(pages|images|themes)';

    public static Client $client;
    /** The origin's `security.follow_symlinks`. */
    public static bool $followsLinks = false;
    private static string $address = '';
    /** The folder of the origin's site. Its files override those in the root. */
    private static ?string $siteFolder = null;
    /** The HMAC key for versions, so that a URL that was made with another secret or site counts as outdated. */
    private static string $key = '';
    /** @var array<string, string> the computed versions, by path */
    private static array $versions = [];

    public static function connect(string $address, #[\SensitiveParameter] string $secret, string $site): void
    {
        self::$client = new Client($address, $secret, site: $site);
        self::$address = rtrim($address, '/');
        self::$siteFolder = Sites::folders()[strtolower($site)] ?? null;
        self::$key = "$site\n$secret";
        self::$versions = [];
    }

    /** The URL path for a file, without a density suffix such as `@2x`. Null if the origin does not serve the file. */
    public static function pathOf(string $file): ?string
    {
        $locator = Grav::instance()['locator'];
        $file = $locator->isStream($file) ? (string) $locator->findResource($file) : $file;
        $inSite = self::$siteFolder && str_starts_with($file, self::$siteFolder . '/');
        $folder = $inSite ? self::$siteFolder : rtrim(USER_DIR, '/');
        $inner = str_starts_with($file, "$folder/") ? substr($file, strlen($folder)) : '';
        $isServed = preg_match('~^/' . self::SERVED . '/[^\x00-\x1f\\\\]*$~u', $inner) && !preg_match('~/\.|^/themes/[^/]+/templates/~', $inner);
        // If the site's folder has a file of the same name, the origin would serve that one and not Grav's.
        $isCovered = $isServed && !$inSite && self::$siteFolder && self::filesOf(self::$siteFolder . $inner);
        return $isServed && !$isCovered && (self::$followsLinks || !self::leaves($folder, $file)) ? '/user' . self::plainName($inner) : null;
    }

    /** True if the origin can use the watermark that Grav finds by this name. Both have a default watermark. */
    public static function hasWatermark(string $name): bool
    {
        $file = $name === 'system://images/watermark.png' ? false : Grav::instance()['locator']->findResource($name);
        return !$file || self::pathOf($file);
    }

    /** Removes a density suffix such as `@2x` from a file name. */
    public static function plainName(string $file): string
    {
        return preg_replace('/@[2-4]x(?=\.\w+$)/', '', $file);
    }

    /** @return array<int, string> the possible names of an image's files, by density from 1 to 4 */
    public static function namesOf(string $file): array
    {
        $plain = self::plainName($file);
        $denser = static fn (int $density): string => preg_replace('/(?=\.\w+$)/', "@{$density}x", $plain, 1);
        return [1 => $plain, 2 => $denser(2), 3 => $denser(3), 4 => $denser(4)];
    }

    /** @return array<int, string> an image's existing files, by density in ascending order */
    public static function filesOf(string $file): array
    {
        return array_filter(self::namesOf($file), 'is_file');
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

    public static function url(string $file, array $actions): string
    {
        $path = self::pathOf($file);
        // The origin may treat page media as private. Use a stream address, which is signed even without actions.
        $mayBePrivate = str_starts_with($path, '/user/pages/') && Grav::instance()['config']->get('plugins.login.protect_protected_page_media');
        $url = self::$client->url($mayBePrivate ? "/_gravure/media$path" : $path, Actions::query($actions));
        return $url . (str_contains($url, '?') ? '&' : '?') . 'v=' . self::versionOf($path);
    }

    /** Returns the decoded path if the text is the end of an image URL without actions, or else null. */
    public static function originalIn(string $text): ?string
    {
        return preg_match('/^([^?]*)\?(?:sig=\w+&(?:amp;)?)?v=[\da-f]{12}(?:#.*)?$/', $text, $match) ? rawurldecode($match[1]) : null;
    }

    /** @return string[] each `v` in the HTML that is outdated */
    public static function oldVersionsIn(string $html): array
    {
        $url = '~' . preg_quote(self::$address, '~') . '(?:/_gravure/media)?(/user/[^\s"\'<>?]+)\?[^\s"\'<>?]*?\bv=([\da-f]{12})\b~';
        preg_match_all($url, html_entity_decode($html), $found, PREG_SET_ORDER);
        return array_column(array_filter($found, static fn (array $each): bool => $each[2] !== self::versionOf(rawurldecode($each[1]))), 2);
    }

    /** True if one of the image's files is behind a symbolic link that points outside the served folders. */
    private static function leaves(string $folder, string $file): bool
    {
        $served = '~^' . preg_quote((string) realpath($folder), '~') . '/' . self::SERVED . '/~';
        return (bool) preg_grep($served, array_map('realpath', self::filesOf($file)), PREG_GREP_INVERT);
    }

    /**
     * A URL's `v`. It differs from the origin's own version, but changes with each of the image's files and sidecars.
     */
    private static function versionOf(string $path): string
    {
        if (isset(self::$versions[$path])) {
            return self::$versions[$path];
        }
        $stamps = [];
        foreach (array_filter([rtrim(USER_DIR, '/'), self::$siteFolder]) as $folder) {
            foreach (self::namesOf($folder . substr($path, strlen('/user'))) as $name) {
                foreach ([$name, "$name.meta.yaml", "$name.meta.yml"] as $file) {
                    $stamps[] = is_file($file) ? filemtime($file) . ' ' . filesize($file) : '';
                }
            }
        }
        return self::$versions[$path] = substr(hash_hmac('sha256', implode(',', $stamps), self::$key), 0, 12);
    }

    /** The image's width and height after its EXIF orientation is applied. Null if PHP cannot read the image. */
    private static function uprightSize(string $file): ?array
    {
        $info = @getimagesize($file, $blocks);
        if (!$info) {
            return null;
        }
        // Look for an EXIF orientation of 5 to 8, in either byte order. PHP's exif extension may not be installed.
        $exif = $blocks['APP1'] ?? '';
        $isLittle = substr($exif, 6, 2) === 'II';
        $first = strlen($exif) >= 14 ? 6 + unpack($isLittle ? 'V' : 'N', $exif, 10)[1] : PHP_INT_MAX - 2;
        $count = strlen($exif) >= $first + 2 ? unpack($isLittle ? 'v' : 'n', $exif, $first)[1] : 0;
        $turned = $isLittle ? '/^\x12\x01.{6}[\x05-\x08]\x00/s' : '/^\x01\x12.{6}\x00[\x05-\x08]/s';
        $entries = $count ? str_split(substr($exif, $first + 2, 12 * $count), 12) : [];
        return preg_grep($turned, $entries) ? [$info[1], $info[0]] : [$info[0], $info[1]];
    }
}
