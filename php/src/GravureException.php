<?php

declare(strict_types=1);

namespace Gravure;

/** An error from the client or the origin. Its code is the origin's HTTP status, or 0 if there was no response. */
final class GravureException extends \RuntimeException
{
}
