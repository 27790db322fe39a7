<?php

declare(strict_types=1);

namespace Gravure;

/** An image's path and actions. Each action is a method that returns a new `Image`. As a string, it is its URL. */
final class Image implements \Stringable
{
    /** @internal Use `Client::image`. */
    public function __construct(private Client $client, private string $path, private array $actions = [])
    {
    }

    public function __call(string $name, array $arguments): self
    {
        return new self($this->client, $this->path, [...$this->actions, [$name, Actions::text($arguments)]]);
    }

    public function url(?int $expires = null): string
    {
        return $this->client->url($this->path, Actions::query($this->actions), $expires);
    }

    /** Returns the origin's markup, with the real width and height. Unlike `url`, this makes a request. */
    public function html(): string
    {
        return $this->client->info($this->path, Actions::query($this->actions))['html'];
    }

    public function __toString(): string
    {
        return $this->url();
    }
}
