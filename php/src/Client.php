<?php

declare(strict_types=1);

namespace Gravure;

/** Builds and signs the URLs of a Gravure origin, and calls its routes. */
final class Client
{
    /**
     * @param string $origin the URL at which browsers reach the origin, with any mount path or site prefix
     * @param string $secret the origin's `GRAVURE_SECRET`, for signing URLs
     * @param string $token the origin's `security.api_token`, for the methods that make a request
     * @param string $site the site's name, if the origin serves several
     * @param float $timeout how many seconds to wait while the origin sends nothing
     * @param ?string $api the URL at which this server reaches the origin, if it differs from `$origin`
     * @param string[] $actions the names of the actions that the origin's plugins add
     */
    public function __construct(
        private string $origin,
        #[\SensitiveParameter]
        private string $secret = '',
        #[\SensitiveParameter]
        private string $token = '',
        private string $site = '',
        private float $timeout = 5.0,
        private ?string $api = null,
        private array $actions = [],
    ) {
    }

    /** Starts a URL to which you can chain actions: `$client->image('a.jpg')->cropZoom(300, 200)`. */
    public function image(string $path): Image
    {
        return new Image($this, $path);
    }

    /**
     * Builds a URL, and signs it if there is a secret. This makes no request.
     *
     * @param string $path a path that is not percent-encoded, such as `blog/a b.jpg`, or a stream address
     * @param string $actions a query string, such as `resize=640&sepia`
     * @param ?int $expires when the signature expires, as a Unix timestamp
     */
    public function url(string $path, string $actions = '', ?int $expires = null): string
    {
        [$path, $list] = [self::pathOf($path), $this->checked($actions)];
        if ($expires !== null && $this->secret === '') {
            throw new GravureException('A URL can expire only where there is a secret to sign it with');
        }
        $query = [Actions::query($list), $expires === null ? '' : "expires=$expires"];
        if ($this->secret !== '' && ($list || $expires !== null || str_starts_with($path, '/_gravure/'))) {
            $lines = array_map(static fn (array $each): string => $each[0] . ($each[1] === '' ? '' : "=$each[1]"), $list);
            $text = implode("\n", [strtolower($this->site), self::composed($path), $expires ?? '', ...$lines]);
            $query[] = 'sig=' . substr(hash_hmac('sha256', $text, $this->secret), 0, 32);
        }
        return rtrim(rtrim($this->origin, '/') . self::encoded($path) . '?' . implode('&', array_filter($query)), '?');
    }

    /** Requests a medium's `url`, `srcset`, `html`, `width`, `height` and more from the origin. */
    public function info(string $path, string $actions = ''): array
    {
        return $this->request('info' . self::encoded(self::pathOf($path)) . '?' . Actions::query($this->checked($actions)));
    }

    /** Requests the same data as `info` for each medium of a page, plus its `name`. */
    public function media(string $route, string $actions = ''): array
    {
        $path = rtrim(self::encoded(self::pathOf($route)), '/');
        return $this->request("info$path/?" . Actions::query($this->checked($actions)))['media'];
    }

    /**
     * Sends HTML or Markdown to the origin, and returns HTML with complete image tags.
     *
     * @param ?array $warnings receives the `line` and `message` for each medium that could not be rewritten
     */
    public function rewrite(string $text, string $as = 'html', string $page = '/', string $lang = '', ?array &$warnings = null): string
    {
        $query = http_build_query(array_filter(['as' => $as, 'page' => $page, 'lang' => $lang]), '', '&');
        ['html' => $html, 'warnings' => $warnings] = $this->request("rewrite?$query", $text);
        return $html;
    }

    /** Keeps the secret and the token out of dumps. */
    public function __debugInfo(): array
    {
        return ['origin' => $this->origin, 'site' => $this->site];
    }

    /** Parses a query into actions with their canonical names. Throws for an unknown action. */
    private function checked(string $query): array
    {
        return array_map(function (array $action): array {
            $own = array_filter($this->actions, static fn (string $each): bool => strcasecmp($each, $action[0]) === 0);
            $name = Actions::named($action[0])['name'] ?? reset($own);
            if (!$name) {
                throw new GravureException(json_encode($action[0]) . " is not an action; list a plugin's in `actions`");
            }
            if (str_contains($action[1], "\n")) {
                throw new GravureException("The arguments of $name may hold no line break");
            }
            return [$name, $action[1]];
        }, Actions::parse($query));
    }

    private static function pathOf(string $written): string
    {
        $path = '/' . ltrim(preg_replace('~^([a-z][a-z\d+.-]*)://~i', '_gravure/media/$1/', $written), '/');
        if (preg_match('~/\.|[\x00-\x1f\\\\]~', $path) || !preg_match('//u', $path)) {
            $received = json_encode($written, JSON_UNESCAPED_SLASHES | JSON_INVALID_UTF8_SUBSTITUTE);
            throw new GravureException("Expected a path of plain names in UTF-8, but received $received");
        }
        return $path;
    }

    private static function encoded(string $path): string
    {
        return strtr(rawurlencode($path), ['%2F' => '/', '%40' => '@']);
    }

    /** Normalises a path to Unicode NFC, the form that signatures use. */
    private static function composed(string $path): string
    {
        if (class_exists(\Normalizer::class)) {
            return \Normalizer::normalize($path);
        }
        if (preg_match('/[\x{300}-\x{36f}\x{1160}-\x{11ff}\x{3099}\x{309a}]/u', $path)) {
            throw new GravureException("Signing a path with combining accents needs PHP's intl extension");
        }
        return $path;
    }

    private function request(string $route, ?string $body = null): array
    {
        $base = rtrim($this->api ?? $this->origin, '/');
        if (!preg_match('~^https?://~i', $base) || preg_match('/[\r\n]/', $this->token)) {
            throw new GravureException('A request needs an http or https address as `origin` or `api`, and a token of one line');
        }
        $http = ['header' => ['Accept: application/json'], 'timeout' => $this->timeout, 'ignore_errors' => true, 'follow_location' => 0];
        if ($this->token !== '') {
            $http['header'][] = "Authorization: Bearer $this->token";
        }
        if ($body !== null) {
            $http = ['method' => 'POST', 'content' => $body] + $http;
            array_push($http['header'], 'Content-Type: text/plain; charset=utf-8', 'Content-Length: ' . strlen($body));
        }

        [$began, $cause] = [microtime(true), 'no response'];
        set_error_handler(static function (int $level, string $message) use (&$cause): bool {
            $cause = preg_replace('/^fopen\(.*?\): /s', '', $message);
            return true;
        });
        try {
            $stream = fopen("$base/_gravure/$route", 'r', false, stream_context_create(['http' => $http]));
            $text = $stream ? stream_get_contents($stream) : false;
            $about = $stream ? stream_get_meta_data($stream) : null;
        } finally {
            restore_error_handler();
        }
        if ($text === false || $about['timed_out']) {
            $late = microtime(true) - $began >= 0.99 * $this->timeout;
            throw new GravureException($late ? "Gravure at $base did not respond within $this->timeout s" : "Gravure at $base cannot be reached: $cause");
        }

        [$status, $response] = [(int) substr($about['wrapper_data'][0], 9, 3), json_decode($text, true)];
        if ($status !== 200 || !is_array($response)) {
            throw new GravureException($response['message'] ?? "$base responded with $status, and not with Gravure's JSON", $status);
        }
        return $response;
    }
}
