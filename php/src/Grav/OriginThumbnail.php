<?php

namespace Gravure\Grav;

use Grav\Common\Page\Medium\ThumbnailImageMedium;

/** @internal The image inside a link or a lightbox. */
final class OriginThumbnail extends ThumbnailImageMedium
{
    use RendersAtOrigin;
}
