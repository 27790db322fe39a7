<?php

declare(strict_types=1);

namespace Gravure\Grav;

use Grav\Common\Data\Data;
use Grav\Common\Grav;

/**
 * Hides the origin's secrets from Twig and from Grav's admin panel.
 *
 * @internal
 */
final class Secrets
{
    private const VARIABLE = 'GRAVURE_SECRET';
    /** The secret keys, for each file under `config/` that the admin panel writes. */
    private const KEYS = [
        'plugins/gravure' => ['secret'],
        'system' => ['security.secret', 'security.api_token', 's3.secret_access_key'],
    ];

    private static string $configured = '';
    private static string $variable = '';

    public static function hide(Grav $grav): void
    {
        $config = $grav['config'];
        self::$configured = trim((string) $config->get('plugins.gravure.secret'));
        self::$variable = $_SERVER[self::VARIABLE] ?? $_ENV[self::VARIABLE] ?? (string) getenv(self::VARIABLE);

        // Grav loads every file in `config/`, including the origin's `gravure.yaml`.
        $config->undef('gravure');
        foreach (self::KEYS as $file => $keys) {
            foreach ($keys as $key) {
                $config->undef(strtr($file, '/', '.') . ".$key");
            }
        }
        // Grav's error page prints `$_SERVER` and `$_ENV`. Twig can read the request's copy, which has no setter.
        unset($_SERVER[self::VARIABLE], $_ENV[self::VARIABLE]);
        if (self::$variable !== '') {
            $name = self::VARIABLE;
            (function () use ($name): void {
                unset($this->serverParams[$name]);
            })->call($grav['request']);
        }
    }

    /**
     * The secret to sign with. The setting wins, since a site may have its own. If the environment variable lists
     * several secrets, the first is used.
     */
    public static function forSigning(): string
    {
        return self::$configured !== '' ? self::$configured : preg_split('/\s*,\s*/', trim(self::$variable, " \t\r\n,"))[0];
    }

    /** Restores the hidden keys before the admin panel saves a file, which would otherwise lose them. */
    public static function keepInFile(mixed $saved): void
    {
        $file = $saved instanceof Data ? $saved->file() : null;
        foreach (self::KEYS as $name => $keys) {
            if ($file && str_ends_with((string) $file->filename(), "/config/$name.yaml")) {
                $stored = new Data((array) $file->content());
                foreach (array_filter($keys, static fn (string $key): bool => $stored->get($key) !== null) as $key) {
                    $saved->set($key, $stored->get($key));
                }
            }
        }
    }
}
